fn main() -> Result<(), lwm2m_codegen::Error> {
    lwm2m_codegen::Builder::new().objects([2, 3, 19]).file("objects/meter.xml").generate()
}
