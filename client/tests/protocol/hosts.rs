//! What of a URI goes into a request: its host, its path and its query (RFC 7252, 6.4).

use coap_lite::CoapOption;
use lwm2m_client::{WhenFull, is_server_uri};

use crate::bootstrap::{finish, provision, started};
use crate::firmware::{self, image};
use crate::prelude::*;
use crate::pulls::block;
use crate::send::{SENDING, send_total};

/// A host, and its Uri-Host.
const HOSTS: [(&str, &[&str]); 6] = [
    ("1.example", &["1.example"]),
    ("1.example:5683", &["1.example"]),
    ("1.ExAmple", &["1.example"]),
    ("192.0.2.7", &[]),
    ("192.0.2.7:5690", &[]),
    ("[2001:db8::a]:5690", &[]),
];

fn values(message: &Message, option: CoapOption) -> Vec<String> {
    let values = message.packet.get_option(option).into_iter().flatten();
    values
        .map(|it| String::from_utf8(it.clone()).unwrap())
        .collect()
}

/// The requests of a Register, an Update, a Send and a De-register.
fn life(mut rig: Rig) -> [Vec<Message>; 4] {
    let steps: [fn(&mut Rig); 4] = [
        |_| {},
        |rig| rig.client.update(),
        |rig| send_total(rig, 1).unwrap(),
        |rig| rig.client.deregister(),
    ];
    steps.map(|step| {
        step(&mut rig);
        let requests = rig.run(0, Rig::agree);
        assert!(!requests.is_empty(), "{:?}", rig.events);
        requests
    })
}

/// A client whose server has this URI in the Security object, and one that has it in code.
fn clients(uri: &str, block_size: usize) -> [Rig; 2] {
    let mut objects = Objects::with_servers(1);
    objects.account(1).uri = uri.into();
    let in_code = Config::with_server("meter", uri).batch(1024, WhenFull::Refuse);
    [
        Rig::new(SENDING.block_size(block_size), objects),
        Rig::new(in_code.block_size(block_size), Objects::with_servers(1)),
    ]
}

/// The request for a Pack, and the Bootstrap-Request that follows its refusal.
fn bootstrap_requests(uri: &str) -> [Message; 2] {
    let mut rig = Rig::new(
        CONFIG.version(V1_2),
        Objects::with_servers(0).and_bootstrap(),
    );
    rig.objects.account(0).uri = uri.into();
    let pack = rig.take();
    rig.tell(pack.response("4.04"));
    [pack, rig.take()]
}

#[test]
fn each_request_to_a_server_names_its_host_unless_that_is_an_address() {
    for (host, expected) in HOSTS {
        let uri = format!("coap://{host}");
        let to_servers = clients(&uri, 16).into_iter().flat_map(life).flatten();
        for request in to_servers.chain(bootstrap_requests(&uri)) {
            assert_eq!(
                values(&request, UriHost),
                expected,
                "{host}: {}",
                request.line()
            );
        }
    }
}

#[test]
fn each_request_of_a_pull_names_its_own_host() {
    for (host, expected) in HOSTS.into_iter().chain([("2.EXAMPLE", &["2.example"][..])]) {
        let (mut rig, _) = firmware::start();
        rig.set_uri(&format!("coap://{host}/Fw"));
        for _ in 0..4 {
            let request = rig.take().is("GET /Fw");
            assert_eq!(values(&request, UriHost), expected, "{host}");
            rig.tell(block(&request, &image(3)));
        }
    }
}

#[test]
fn a_response_and_a_notification_name_no_host() {
    let mut rig = Rig::registered();
    let response = rig.observe(read("/33000/0/0", TEXT), "t");
    rig.objects.meter.total = 1;
    for message in [response, rig.notification()] {
        assert_eq!(message.number(UriHost), None);
    }
}

/// What follows the host, and the Uri-Path and Uri-Query that it gives.
const TAILS: [(&str, &[&str], &[&str]); 8] = [
    ("/", &[], &[]),
    ("/tenant-4", &["tenant-4"], &[]),
    ("/tenant-4/", &["tenant-4"], &[]),
    (":5683/Eu/west", &["Eu", "west"], &[]),
    ("?key=7", &[], &["key=7"]),
    ("/?key=7", &[], &["key=7"]),
    ("/a/?key=7&flag", &["a"], &["key=7", "flag"]),
    ("/a%2Fb/%c3%a9?k=x%26y/z", &["a/b", "é"], &["k=x&y/z"]),
];

#[track_caller]
fn is_for(request: &Message, path: [&[&str]; 2], query: [&[&str]; 2]) {
    assert_eq!(values(request, UriPath), path.concat());
    let mut given = values(request, UriQuery);
    let mut expected = query.concat();
    given.sort_unstable();
    expected.sort_unstable();
    assert_eq!(given, expected);
}

#[test]
fn the_path_and_the_query_go_with_register_and_send_and_the_location_stays_as_given() {
    for (tail, path, query) in TAILS {
        for block_size in [16, 1024] {
            for rig in clients(&format!("coap://1.example{tail}"), block_size) {
                let [register, update, send, deregister] = life(rig);
                for block in &register {
                    is_for(
                        block,
                        [path, &["rd"]],
                        [query, &["ep=meter", "lt=86400", "lwm2m=1.1", "b=U"]],
                    );
                }
                for block in &send {
                    is_for(block, [path, &["dp"]], [query, &[]]);
                }
                assert_eq!(
                    [update[0].line(), deregister[0].line()],
                    [UPDATE, "DELETE /rd/5a3f"]
                );
            }
        }
    }
}

#[test]
fn the_path_and_the_query_go_with_both_requests_for_a_bootstrap() {
    for (tail, path, query) in TAILS {
        let [pack, request] = bootstrap_requests(&format!("coap://0.example{tail}"));
        is_for(&pack, [path, &["bspack"]], [query, &["ep=meter"]]);
        is_for(
            &request,
            [path, &["bs"]],
            [query, &["ep=meter", "pct=11542"]],
        );
    }
}

#[test]
fn a_bootstrap_may_give_such_a_uri_and_the_objects_stay_at_the_root() {
    let mut rig = started(Objects::with_servers(0));
    provision(&mut rig, 1);
    rig.ask(write("/0/1/0", TEXT, "coap://1.example/tenant-4?key=7").by(0))
        .is("2.04");
    finish(&mut rig).is("2.04");
    let register = rig.take();
    assert_eq!(values(&register, UriPath), ["tenant-4", "rd"]);
    rig.tell(register.created());
    rig.ask(read("/3/0/0", TEXT)).is("2.05");
}

#[test]
fn a_servers_uri_may_have_a_path_and_a_query_but_no_fragment() {
    for (tail, ..) in TAILS {
        for start in ["coap://host", "coaps://[2001:db8::a]"] {
            assert!(is_server_uri(&format!("{start}{tail}")), "{start}{tail}");
        }
    }
    for uri in [
        "coap://host/a#b",
        "coap://host/a b",
        "coap:///a",
        "coap://?a",
        "http://host/a",
    ] {
        assert!(!is_server_uri(uri), "{uri}");
    }
}
