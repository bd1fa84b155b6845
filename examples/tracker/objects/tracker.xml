<?xml version="1.0" encoding="UTF-8"?>
<LWM2M xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
       xsi:noNamespaceSchemaLocation="http://www.openmobilealliance.org/tech/profiles/LWM2M.xsd">
  <Object ObjectType="MODefinition">
    <Name>Shipment</Name>
    <Description1>The goods that a tracker travels with.</Description1>
    <ObjectID>33100</ObjectID>
    <ObjectURN>urn:oma:lwm2m:x:33100</ObjectURN>
    <LWM2MVersion>1.0</LWM2MVersion>
    <ObjectVersion>1.0</ObjectVersion>
    <MultipleInstances>Single</MultipleInstances>
    <Mandatory>Optional</Mandatory>
    <Resources>
      <Item ID="0">
        <Name>Reference</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>String</Type>
        <RangeEnumeration>0..32 bytes</RangeEnumeration>
        <Units></Units>
        <Description>The carrier's name for the shipment.</Description>
      </Item>
      <Item ID="1">
        <Name>Report Interval</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>1..1440</RangeEnumeration>
        <Units>min</Units>
        <Description>The time between two reports of the temperatures.</Description>
      </Item>
    </Resources>
    <Description2></Description2>
  </Object>
  <Object ObjectType="MODefinition">
    <Name>Door</Name>
    <Description1>The door of the container.</Description1>
    <ObjectID>33101</ObjectID>
    <ObjectURN>urn:oma:lwm2m:x:33101</ObjectURN>
    <LWM2MVersion>1.0</LWM2MVersion>
    <ObjectVersion>1.0</ObjectVersion>
    <MultipleInstances>Single</MultipleInstances>
    <Mandatory>Optional</Mandatory>
    <Resources>
      <Item ID="0">
        <Name>Open</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Boolean</Type>
        <RangeEnumeration></RangeEnumeration>
        <Units></Units>
        <Description>Whether the door is open.</Description>
      </Item>
    </Resources>
    <Description2></Description2>
  </Object>
  <Object ObjectType="MODefinition">
    <Name>Shock</Name>
    <Description1>How roughly the container is handled.</Description1>
    <ObjectID>33102</ObjectID>
    <ObjectURN>urn:oma:lwm2m:x:33102</ObjectURN>
    <LWM2MVersion>1.0</LWM2MVersion>
    <ObjectVersion>1.0</ObjectVersion>
    <MultipleInstances>Single</MultipleInstances>
    <Mandatory>Optional</Mandatory>
    <Resources>
      <Item ID="0">
        <Name>Peak</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Float</Type>
        <RangeEnumeration></RangeEnumeration>
        <Units>m/s2</Units>
        <Description>The highest acceleration of the last minute.</Description>
      </Item>
    </Resources>
    <Description2></Description2>
  </Object>
</LWM2M>
