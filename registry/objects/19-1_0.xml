<?xml version="1.0" encoding="UTF-8"?>
<LWM2M>
  <Object ObjectType="MODefinition">
    <Name>BinaryAppDataContainer</Name>
    <Description1>Carries an application's own bytes between device and server.</Description1>
    <ObjectID>19</ObjectID>
    <ObjectURN>urn:oma:lwm2m:oma:19</ObjectURN>
    <LWM2MVersion>1.0</LWM2MVersion>
    <ObjectVersion>1.0</ObjectVersion>
    <MultipleInstances>Multiple</MultipleInstances>
    <Mandatory>Optional</Mandatory>
    <Resources>
      <Item ID="0">
        <Name>Data</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Multiple</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Opaque</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>The application's bytes.</Description>
      </Item>
      <Item ID="1">
        <Name>Data Priority</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>1 bytes</RangeEnumeration>
        <Units/>
        <Description>How urgently the data should be delivered.
0: Immediate
1: BestEffort
2: Latest
3-100: Reserved for future use
101-254: Proprietary mode</Description>
      </Item>
      <Item ID="2">
        <Name>Data Creation Time</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Time</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>When the data was produced.</Description>
      </Item>
      <Item ID="3">
        <Name>Data Description</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>String</Type>
        <RangeEnumeration>32 bytes</RangeEnumeration>
        <Units/>
        <Description>A few words on what the data is.</Description>
      </Item>
      <Item ID="4">
        <Name>Data Format</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>String</Type>
        <RangeEnumeration>32 bytes</RangeEnumeration>
        <Units/>
        <Description>The name of the data's encoding.</Description>
      </Item>
      <Item ID="5">
        <Name>App ID</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>2 bytes</RangeEnumeration>
        <Units/>
        <Description>The application that the data is for.</Description>
      </Item>
    </Resources>
    <Description2/>
  </Object>
</LWM2M>
