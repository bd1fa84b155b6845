//! The meter registers with lwm2m-node-lib's server, which reads and writes it.

use std::path::Path;
use std::process::Command;

use lwm2m_tests::{program, skip};

use crate::process::Process;

#[test]
fn is_managed_by_an_independent_server() {
    let Some(node) = program("node") else { return };
    let dir = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/node-server");
    if !dir.join("node_modules/lwm2m-node-lib").is_dir() {
        return skip(&format!(
            "`npm install` has not been run in {}",
            dir.display()
        ));
    }
    let mut server = Process::start(
        Command::new(node)
            .arg("--no-warnings")
            .arg(dir.join("server.js")),
    );
    let address = server.address().to_string();
    let (meter, _) = Process::meter(&["--server", &address, "--name", "meter-7"]);

    assert_eq!(
        server.after("registered "),
        format!("meter-7 300 1.1 U {}", crate::registration::LINKS)
    );
    meter.after("registered as ");
    let mut order = |line| {
        server.tell(line);
        server.after("answer ")
    };
    assert_eq!(order("read /3/0/2"), "meter-7");
    assert_eq!(order("write /33001/0/3 cellar"), "done");
    assert_eq!(order("read /33001/0/3"), "cellar");
    assert!(order("write /33001/0/2 0").contains("4.00"));

    server.tell("write /1/0/1 600");
    assert_eq!(server.after("updated "), "600");
    #[cfg(unix)]
    {
        meter.interrupt();
        assert_eq!(server.after("de-registered "), "meter-7");
        meter.after("de-registered");
    }
}
