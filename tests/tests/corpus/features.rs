//! What the compiler says to firmware, which turns the runtime's features off.

use lwm2m_codegen::Builder;

use crate::workspace::Workspace;

/// Clippy has nothing to say of the braces.
const SET: &str = "
#[derive(lwm2m_runtime::Lwm2mObject)]
#[lwm2m(id = 33000, execute { id = 1, mandatory }, execute { id = 2, mandatory })]
struct Pump {}

/// A set.
#[derive(lwm2m_runtime::ObjectSet)]
pub struct Plant {
    pump: Pump,
}
";

const FORMATS: &str = "
use lwm2m_runtime::handler::Format;
const FORMATS: &[Format<Plant>] = &[Format::TLV, Format::LWM2M_CBOR];
";

#[test]
fn the_first_error_names_the_feature_that_is_off() {
    let device = |heapless| {
        let builder = Builder::new().objects([3]).heapless(heapless);
        builder.render().unwrap().source().to_owned()
    };
    let cases = [
        ("lacks-alloc", device(false), "`alloc` feature"),
        ("lacks-heapless", device(true), "`heapless` feature"),
        (
            "lacks-format",
            [SET, FORMATS].concat(),
            "`lwm2m-cbor` feature",
        ),
    ];
    let names = cases.iter().map(|(name, ..)| *name);
    let workspace = Workspace::new("features", names.chain(["lacks-nothing"]));
    workspace.add_bare_crate("lacks-nothing", SET);
    for (name, source, _) in &cases {
        workspace.add_bare_crate(name, source);
    }
    workspace.cargo(&["clippy", "-p", "lacks-nothing", "--", "-D", "warnings"]);
    for (name, _, feature) in cases {
        let errors = workspace.errors(&["clippy", "-p", name]);
        assert!(errors[0].contains(feature), "{errors:#?}");
    }
}
