//! Link format, and the other small notations of a request.

#![no_main]

use lwm2m_runtime::{Attributes, Call, Path, link_format};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    match link_format::from_slice(input) {
        Ok(links) => {
            assert_eq!(links.clone().count() == 0, input.trim_ascii().is_empty());
            for link in links {
                _ = (link.path(), link.attributes(), link.dimension());
                assert_eq!(link.version().is_some(), link.parameter("ver").is_some());
                for value in link.parameters().filter_map(|parameter| parameter.value()) {
                    assert_eq!(value.to_string().len(), value.bytes().len());
                }
            }
        }
        Err(error) => assert!(error.offset().is_some_and(|offset| offset <= input.len())),
    }
    if let Ok(call) = Call::new(Path::ROOT, input) {
        assert!(call.arguments().count() <= 10);
    }
    if let Ok(text) = str::from_utf8(input) {
        _ = text.parse::<Attributes>();
        if let Ok(path) = text.parse::<Path>() {
            assert_eq!(path.to_string().parse(), Ok(path));
        }
    }
});
