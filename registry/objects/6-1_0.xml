<?xml version="1.0" encoding="UTF-8"?>
<LWM2M>
  <Object ObjectType="MODefinition">
    <Name>Location</Name>
    <Description1>Where the device is and how it is moving.</Description1>
    <ObjectID>6</ObjectID>
    <ObjectURN>urn:oma:lwm2m:oma:6</ObjectURN>
    <LWM2MVersion>1.0</LWM2MVersion>
    <ObjectVersion>1.0</ObjectVersion>
    <MultipleInstances>Single</MultipleInstances>
    <Mandatory>Optional</Mandatory>
    <Resources>
      <Item ID="0">
        <Name>Latitude</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Float</Type>
        <RangeEnumeration/>
        <Units>lat</Units>
        <Description>Degrees north of the equator (WGS 84), negative to the south.</Description>
      </Item>
      <Item ID="1">
        <Name>Longitude</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Float</Type>
        <RangeEnumeration/>
        <Units>lon</Units>
        <Description>Degrees east of Greenwich (WGS 84), negative to the west.</Description>
      </Item>
      <Item ID="2">
        <Name>Altitude</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Float</Type>
        <RangeEnumeration/>
        <Units>m</Units>
        <Description>Height over the sea.</Description>
      </Item>
      <Item ID="3">
        <Name>Radius</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Float</Type>
        <RangeEnumeration/>
        <Units>m</Units>
        <Description>How far from the given point the device may really be.</Description>
      </Item>
      <Item ID="4">
        <Name>Velocity</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Opaque</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>Speed and direction, encoded by 3GPP TS 23.032.</Description>
      </Item>
      <Item ID="5">
        <Name>Timestamp</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Time</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>When the position was fixed.</Description>
      </Item>
      <Item ID="6">
        <Name>Speed</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Float</Type>
        <RangeEnumeration/>
        <Units>m/s</Units>
        <Description>How fast the device moves, in whatever direction.</Description>
      </Item>
    </Resources>
    <Description2/>
  </Object>
</LWM2M>
