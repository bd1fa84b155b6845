<?xml version="1.0" encoding="UTF-8"?>
<LWM2M>
  <Object ObjectType="MODefinition">
    <Name>LwM2M Access Control</Name>
    <Description1>Which servers may do what to one object instance.</Description1>
    <ObjectID>2</ObjectID>
    <ObjectURN>urn:oma:lwm2m:oma:2:1.1</ObjectURN>
    <LWM2MVersion>1.0</LWM2MVersion>
    <ObjectVersion>1.1</ObjectVersion>
    <MultipleInstances>Multiple</MultipleInstances>
    <Mandatory>Optional</Mandatory>
    <Resources>
      <Item ID="0">
        <Name>Object ID</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>1..65534</RangeEnumeration>
        <Units/>
        <Description>The object that these rights are about.</Description>
      </Item>
      <Item ID="1">
        <Name>Object Instance ID</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0..65535</RangeEnumeration>
        <Units/>
        <Description>The instance that these rights are about.</Description>
      </Item>
      <Item ID="2">
        <Name>ACL</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Multiple</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0..31</RangeEnumeration>
        <Units/>
        <Description>Rights keyed by Short Server ID, with the default under key 0. From the lowest bit: read, write, execute, delete, create.</Description>
      </Item>
      <Item ID="3">
        <Name>Access Control Owner</Name>
        <Operations>RW</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0..65535</RangeEnumeration>
        <Units/>
        <Description>The Short Server ID of the server that may change these rights. 65535 leaves that to the bootstrap server.</Description>
      </Item>
    </Resources>
    <Description2/>
  </Object>
</LWM2M>
