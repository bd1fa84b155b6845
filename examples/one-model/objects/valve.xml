<?xml version="1.0" encoding="UTF-8"?>
<LWM2M xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="http://www.openmobilealliance.org/tech/profiles/LWM2M.xsd">
  <Object ObjectType="MODefinition">
    <Name>Valve</Name>
    <Description1>A motorized valve on a water pipe.</Description1>
    <ObjectID>33030</ObjectID>
    <ObjectURN>urn:oma:lwm2m:x:33030</ObjectURN>
    <LWM2MVersion>1.0</LWM2MVersion>
    <ObjectVersion>1.0</ObjectVersion>
    <MultipleInstances>Multiple</MultipleInstances>
    <Mandatory>Optional</Mandatory>
    <Resources>
      <Item ID="0">
        <Name>State</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0..2</RangeEnumeration>
        <Units></Units>
        <Description>0: Still
1: Moving
2: Jammed</Description>
      </Item>
      <Item ID="1">
        <Name>Position</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0..100</RangeEnumeration>
        <Units>%</Units>
        <Description>How far it is open.</Description>
      </Item>
      <Item ID="2">
        <Name>Place</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>String</Type>
        <RangeEnumeration>0..24 bytes</RangeEnumeration>
        <Units></Units>
        <Description>Where it is installed.</Description>
      </Item>
    </Resources>
    <Description2></Description2>
  </Object>
</LWM2M>
