//! OMA LwM2M object definitions: a checked model, read from and written to XML.
