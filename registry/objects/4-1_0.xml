<?xml version="1.0" encoding="UTF-8"?>
<LWM2M>
  <Object ObjectType="MODefinition">
    <Name>Connectivity Monitoring</Name>
    <Description1>The network connection that the device is using.</Description1>
    <ObjectID>4</ObjectID>
    <ObjectURN>urn:oma:lwm2m:oma:4</ObjectURN>
    <LWM2MVersion>1.0</LWM2MVersion>
    <ObjectVersion>1.0</ObjectVersion>
    <MultipleInstances>Single</MultipleInstances>
    <Mandatory>Optional</Mandatory>
    <Resources>
      <Item ID="0">
        <Name>Network Bearer</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0-50</RangeEnumeration>
        <Units/>
        <Description>The kind of network that carries this session.
0: GSM cellular network
1: TD-SCDMA cellular network
2: WCDMA cellular network
3: CDMA2000 cellular network
4: WiMAX cellular network
5: LTE-TDD cellular network
6: LTE-FDD cellular network
7: NB-IoT
8-20: Reserved for other types of cellular network
21: WLAN network
22: Bluetooth network
23: IEEE 802.15.4 network
24-40: Reserved for other types of local wireless network
41: Ethernet
42: DSL
43: PLC
44-50: reserved for other types of wireline networks</Description>
      </Item>
      <Item ID="1">
        <Name>Available Network Bearer</Name>
        <Operations>R</Operations>
        <MultipleInstances>Multiple</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0-50</RangeEnumeration>
        <Units/>
        <Description>The kinds of network on offer, numbered as in Network Bearer.</Description>
      </Item>
      <Item ID="2">
        <Name>Radio Signal Strength</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units>dBm</Units>
        <Description>The mean strength of the received signal.</Description>
      </Item>
      <Item ID="3">
        <Name>Link Quality</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>How good reception is, on the bearer's own scale.</Description>
      </Item>
      <Item ID="4">
        <Name>IP Addresses</Name>
        <Operations>R</Operations>
        <MultipleInstances>Multiple</MultipleInstances>
        <Mandatory>Mandatory</Mandatory>
        <Type>String</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>The device's own IP addresses.</Description>
      </Item>
      <Item ID="5">
        <Name>Router IP Addresses</Name>
        <Operations>R</Operations>
        <MultipleInstances>Multiple</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>String</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>The next hop for each of the device's addresses.</Description>
      </Item>
      <Item ID="6">
        <Name>Link Utilization</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0-100</RangeEnumeration>
        <Units>%</Units>
        <Description>How busy the link to the next hop is on average, in percent.</Description>
      </Item>
      <Item ID="7">
        <Name>APN</Name>
        <Operations>R</Operations>
        <MultipleInstances>Multiple</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>String</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>The cellular access point names in use.</Description>
      </Item>
      <Item ID="8">
        <Name>Cell ID</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration/>
        <Units/>
        <Description>The identity of the serving cell.</Description>
      </Item>
      <Item ID="9">
        <Name>SMNC</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0-999</RangeEnumeration>
        <Units>%</Units>
        <Description>The mobile network code of the serving network.</Description>
      </Item>
      <Item ID="10">
        <Name>SMCC</Name>
        <Operations>R</Operations>
        <MultipleInstances>Single</MultipleInstances>
        <Mandatory>Optional</Mandatory>
        <Type>Integer</Type>
        <RangeEnumeration>0-999</RangeEnumeration>
        <Units/>
        <Description>The mobile country code of the serving network.</Description>
      </Item>
    </Resources>
    <Description2/>
  </Object>
</LWM2M>
