//! XML for the tests to vary.

/// A file that defines one object, with one Integer resource whose `<Item>` is on line 9.
pub(crate) fn xml(id: u16, version: &str, name: &str) -> String {
    format!(
        r#"<LWM2M>
<Object ObjectType="MODefinition">
<Name>{name}</Name>
<ObjectID>{id}</ObjectID>
<ObjectVersion>{version}</ObjectVersion>
<MultipleInstances>Multiple</MultipleInstances>
<Mandatory>Optional</Mandatory>
<Resources>
<Item ID="7">
<Name>Heat</Name>
<Operations>RW</Operations>
<MultipleInstances>Single</MultipleInstances>
<Mandatory>Mandatory</Mandatory>
<Type>Integer</Type>
<RangeEnumeration>0..9</RangeEnumeration>
<Units>°C</Units>
<Description>One &amp; two
three</Description>
</Item>
</Resources>
</Object>
</LWM2M>
"#
    )
}
