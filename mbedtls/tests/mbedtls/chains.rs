//! Chains as public authorities issue them, and long handshakes, against OpenSSL's server.

use std::fs;

use lwm2m_client::{Dtls, DtlsError};

use crate::authority::Authority;
use crate::connection;
use crate::device::Security;
use crate::link::{Link, with_credentials};

const P256: &str = "ec -pkeyopt ec_paramgen_curve:P-256";
const P384: &str = "ec -pkeyopt ec_paramgen_curve:P-384";
const LIMIT: usize = match () {
    () if cfg!(feature = "handshake-8k") => 8192,
    () if cfg!(feature = "handshake-4k") => 4096,
    () => 2048,
};
const EXTENSIONS: &str = "
[root]
basicConstraints = critical, CA:TRUE
keyUsage = critical, keyCertSign, cRLSign
subjectKeyIdentifier = hash
[intermediate]
basicConstraints = critical, CA:TRUE, pathlen:0
keyUsage = critical, digitalSignature, keyCertSign, cRLSign
extendedKeyUsage = serverAuth, clientAuth
subjectKeyIdentifier = hash
authorityKeyIdentifier = keyid
authorityInfoAccess = caIssuers;URI:http://pki.example/root.cer
crlDistributionPoints = URI:http://pki.example/root.crl
certificatePolicies = 2.23.140.1.2.1
[leaf]
basicConstraints = critical, CA:FALSE
keyUsage = critical, digitalSignature
extendedKeyUsage = serverAuth, clientAuth
subjectKeyIdentifier = hash
authorityKeyIdentifier = keyid
authorityInfoAccess = OCSP;URI:http://ocsp.example, caIssuers;URI:http://pki.example/issuer.cer
crlDistributionPoints = URI:http://pki.example/issuer.crl
certificatePolicies = 2.23.140.1.2.1
subjectAltName = DNS:*.fleet.example, DNS:fleet.example
";

/// Makes `name.pem` and its key, with the extensions of `role`. A root is its own issuer.
fn issue(ca: &Authority, name: &str, role: &str, key: &str, issuer: &str, hash: &str) {
    fs::write(ca.file("extensions"), EXTENSIONS).unwrap();
    ca.run(&format!(
        "req -new -newkey {key} -nodes -keyout {name}.key -subj /C=US/O=Example/CN={name} -out request"
    ));
    let signer = match role {
        "root" => format!("-key {name}.key"),
        _ => format!("-CA {issuer}.pem -CAkey {issuer}.key"),
    };
    ca.run(&format!(
        "x509 -req -in request {signer} -{hash} -days 9 -extfile extensions -extensions {role} -out {name}.pem"
    ));
}

/// Makes `root`, `intermediate` and the P-256 certificate `leaf`, from each issuer's key and hash.
fn issue_chain(ca: &Authority, root: [&str; 2], intermediate: [&str; 2]) {
    issue(ca, "root", "root", root[0], "root", root[1]);
    issue(
        ca,
        "intermediate",
        "intermediate",
        intermediate[0],
        "root",
        root[1],
    );
    issue(ca, "leaf", "leaf", P256, "intermediate", intermediate[1]);
}

/// How a handshake with a server ends, for an account that trusts this certificate.
fn outcome(
    ca: &Authority,
    [server, options]: [&str; 2],
    trusted: &str,
    usage: u8,
) -> Result<(), DtlsError> {
    let (address, _openssl) = ca.server(server, options);
    let account = Security {
        server_name: Some("lwm2m.fleet.example".into()).filter(|_| server == "leaf"),
        ..ca.account(address, trusted, Some(usage))
    };
    with_credentials(account, move |credentials| {
        let mut link = Link::new(connection(), address);
        let checked = link.dtls.check_credentials(credentials);
        assert_eq!(link.dtls.connect(credentials, 0), checked);
        checked.and_then(|()| link.finish_handshake())
    })
}

/// The outcome with the feature, or else the error that names it.
fn with_feature(outcome: Result<(), DtlsError>) -> Result<(), DtlsError> {
    if cfg!(feature = "common-authorities") {
        return outcome;
    }
    let error = DtlsError::UnsupportedAlgorithm;
    assert!(error.to_string().contains("feature `common-authorities`"));
    Err(error)
}

const WITH_CHAIN: [&str; 2] = ["leaf", "-cert_chain intermediate.pem"];
const ALONE: [&str; 2] = ["leaf", ""];
const UNTRUSTED: Result<(), DtlsError> = Err(DtlsError::UntrustedCertificate);

#[test]
fn chains_with_rsa_p384_and_sha384_need_their_feature() {
    let Some(ca) = Authority::new() else { return };
    for (root, intermediate) in [
        (["rsa:4096", "sha256"], ["rsa:2048", "sha256"]),
        (["rsa:2048", "sha384"], ["rsa:2048", "sha384"]),
        (["rsa:2048", "sha256"], [P384, "sha384"]),
        ([P384, "sha384"], [P384, "sha384"]),
        ([P256, "sha384"], [P256, "sha384"]),
    ] {
        issue_chain(&ca, root, intermediate);
        let check = |server, trusted, usage, expected| {
            let outcome = outcome(&ca, server, trusted, usage);
            assert_eq!(
                outcome,
                with_feature(expected),
                "{root:?} {intermediate:?} {trusted}"
            );
        };
        check(WITH_CHAIN, "leaf", 3, Ok(()));
        check(WITH_CHAIN, "root", 2, Ok(()));
        check(ALONE, "intermediate", 2, Ok(()));
        check(ALONE, "root", 2, UNTRUSTED);
        // These accounts are sound in any build, so the server's certificate is read. Where Mbed
        // TLS lacks its signature, it then verifies a zeroed one.
        check(ALONE, "server", 3, UNTRUSTED);
        check(ALONE, "ca", 2, UNTRUSTED);

        // The device may have such a certificate too, and the server checks it.
        let (address, _openssl) = ca.server(
            "server",
            "-Verify 2 -verify_return_error -partial_chain -CAfile intermediate.pem",
        );
        let account = Security {
            identity: ca.certificate("leaf"),
            key: ca.key("leaf"),
            ..ca.account(address, "server", None)
        };
        let outcome = with_credentials(account, move |it| {
            Link::new(connection(), address).shake_hands(it)
        });
        assert_eq!(outcome, with_feature(Ok(())), "{root:?} {intermediate:?}");
    }
}

#[test]
fn an_algorithm_that_only_the_servers_chain_has_is_named_too() {
    let Some(ca) = Authority::new() else { return };
    for intermediate in [[P384, "sha256"], [P256, "sha384"]] {
        issue_chain(&ca, [P256, "sha256"], intermediate);
        assert_eq!(
            outcome(&ca, WITH_CHAIN, "root", 2),
            with_feature(Ok(())),
            "{intermediate:?}"
        );
    }
    // A pin needs nothing of the issuers that Mbed TLS leaves out.
    issue_chain(&ca, ["rsa:2048", "sha256"], [P256, "sha256"]);
    assert_eq!(outcome(&ca, WITH_CHAIN, "leaf", 3), Ok(()));
    assert_eq!(outcome(&ca, WITH_CHAIN, "server", 3), UNTRUSTED);
}

#[test]
fn what_no_build_has_is_refused() {
    let Some(ca) = Authority::new() else { return };
    issue_chain(&ca, [P256, "sha256"], [P256, "sha1"]);
    let lacking = Err(DtlsError::UnsupportedAlgorithm);
    assert_eq!(outcome(&ca, ALONE, "server", 3), lacking);
    assert_eq!(outcome(&ca, WITH_CHAIN, "root", 2), lacking);
    // The suite cannot work with a server's own key of RSA.
    issue(&ca, "rsa", "leaf", "rsa:2048", "root", "sha256");
    assert_eq!(
        outcome(&ca, ALONE, "rsa", 3),
        with_feature(Err(DtlsError::InvalidKeys))
    );
}

#[test]
fn a_chain_that_is_too_long_is_named_with_its_size() {
    let Some(ca) = Authority::new() else { return };
    for (padding, fits) in [(LIMIT - 500, true), (LIMIT - 300, false)] {
        let extensions = format!(
            "subjectAltName = IP:127.0.0.1\nnsComment = {}",
            "x".repeat(padding)
        );
        fs::write(ca.file("padded"), extensions).unwrap();
        ca.run("req -new -key server.key -subj /CN=server -out request");
        ca.run("x509 -req -in request -CA ca.pem -CAkey ca.key -extfile padded -out server.pem");
        // The message's header, and the lengths of the list and of the certificate.
        let size = 12 + 3 + 3 + ca.certificate("server").len();
        assert_eq!(size <= LIMIT, fits, "{size}");
        match outcome(&ca, ["server", ""], "ca", 2) {
            Ok(()) => assert!(fits),
            Err(error) => {
                assert!(!fits, "{error}");
                let text = format!("of {size} bytes, and the back end takes {LIMIT}");
                assert!(error.to_string().contains(&text), "{error}");
            }
        }
    }
}

#[test]
fn a_long_list_of_authorities_needs_more_room() {
    let Some(ca) = Authority::new() else { return };
    let mut names = Vec::from_iter((0..22).map(|number| format!("authority-{number}")));
    for name in &names {
        let unit = "x".repeat(40);
        ca.run(&format!(
            "req -x509 -key ca.key -subj /O={unit}/OU={unit}/CN={name} -out {name}.pem"
        ));
    }
    names.push("ca".into());
    ca.join("all", &names);
    let outcome = outcome(&ca, ["server", "-Verify 1 -CAfile all.pem"], "server", 3);
    match LIMIT {
        2048 => assert!(
            matches!(
                outcome,
                Err(DtlsError::HandshakeTooLong {
                    size: 2800..3200,
                    limit: 2048,
                    ..
                })
            ),
            "{outcome:?}"
        ),
        _ => assert_eq!(outcome, Ok(())),
    }
}
