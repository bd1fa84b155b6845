<?xml version="1.0" encoding="UTF-8"?>
<LWM2M>
  <Object ObjectType="MODefinition">
    <Name>Connectivity Statistics</Name>
    <Description1>Counts the device's traffic over a period.</Description1>
    <ObjectID>7</ObjectID>
    <ObjectURN>urn:oma:lwm2m:oma:7</ObjectURN>
    <LWM2MVersion>1.0</LWM2MVersion>
    <ObjectVersion>1.0</ObjectVersion>
    <MultipleInstances>Single</MultipleInstances>
    <Mandatory>Optional</Mandatory>
    <Resources>
      <Item ID="0">
        <Name>SMS Tx Counter</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>Text messages sent in the period.</Description>
      </Item>
      <Item ID="1">
        <Name>SMS Rx Counter</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>Text messages received in the period.</Description>
      </Item>
      <Item ID="2">
        <Name>Tx Data</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>Kilobytes sent in the period.</Description>
      </Item>
      <Item ID="3">
        <Name>Rx Data</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>Kilobytes received in the period.</Description>
      </Item>
      <Item ID="4">
        <Name>Max Message Size</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units>B</Units>
        <Description>The size of the period's largest message.</Description>
      </Item>
      <Item ID="5">
        <Name>Average Message Size</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units>B</Units>
        <Description>The mean size of the period's messages.</Description>
      </Item>
      <Item ID="6">
        <Name>Start</Name>
        <Operations>E</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type/>
        <RangeEnumeration/>
        <Units/>
        <Description>Zeroes the counters and begins a period.</Description>
      </Item>
      <Item ID="7">
        <Name>Stop</Name>
        <Operations>E</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type/>
        <RangeEnumeration/>
        <Units/>
        <Description>Ends the period and keeps the counters.</Description>
      </Item>
      <Item ID="8">
        <Name>Collection Period</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units>s</Units>
        <Description>How long a period lasts. At zero it runs until Stop.</Description>
      </Item>
    </Resources>
    <Description2/>
  </Object>
</LWM2M>
