// A DTLS server over Mbed TLS 3.6 for one device, with resumption and Connection ID (RFC 9146).
// It passes what it decrypts to a UDP port on loopback, and encrypts what comes from there.
//
//     mbedtls-terminator PORT IDENTITY KEY [connection-id] [no-extended-master-secret]
//
// It prints its two ports, and then a line for each handshake and each end of a connection. It takes
// the orders `close` and `forget` on its standard input, and prints `done` after each.

#include <arpa/inet.h>
#include <poll.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include <mbedtls/ssl.h>
#include <mbedtls/ssl_cache.h>
#include <mbedtls/ssl_cookie.h>
#include <psa/crypto.h>

enum { RECORD_HEADER = 13, LONGEST_DATAGRAM = 4096 };

static const unsigned char CONNECTION_ID[] = {0xC1, 0xD0, 0x01, 0x02};
static const int SUITES[] = {MBEDTLS_TLS_PSK_WITH_AES_128_CCM_8, 0};

struct server {
    mbedtls_ssl_context ssl;
    mbedtls_ssl_cache_context sessions;
    int secure_socket, plain_socket;
    struct sockaddr_in device;
    bool is_resumed;
    // What has come, until Mbed TLS takes it.
    unsigned char datagram[LONGEST_DATAGRAM];
    size_t datagram_len;
};

static void require(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "mbedtls-terminator: cannot %s\n", what);
        exit(EXIT_FAILURE);
    }
}

static struct sockaddr_in loopback(int port) {
    return (struct sockaddr_in){
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
}

// Opens a socket, and prints its port.
static int listen_on_loopback(void) {
    struct sockaddr_in address = loopback(0);
    socklen_t len = sizeof address;
    int udp = socket(AF_INET, SOCK_DGRAM, 0);
    require(bind(udp, (struct sockaddr *)&address, len) == 0, "bind a socket");
    require(getsockname(udp, (struct sockaddr *)&address, &len) == 0, "find its port");
    printf("%d\n", ntohs(address.sin_port));
    return udp;
}

static int fill_random(void *unused, unsigned char *to, size_t len) {
    (void)unused;
    return psa_generate_random(to, len);
}

static int send_datagram(void *context, const unsigned char *datagram, size_t len) {
    struct server *server = context;
    struct sockaddr *to = (struct sockaddr *)&server->device;
    return (int)sendto(server->secure_socket, datagram, len, 0, to, sizeof server->device);
}

static int take_datagram(void *context, unsigned char *to, size_t room) {
    struct server *server = context;
    size_t len = server->datagram_len < room ? server->datagram_len : room;
    memcpy(to, server->datagram, len);
    server->datagram_len = 0;
    return len ? (int)len : MBEDTLS_ERR_SSL_WANT_READ;
}

// No timer ever runs out, so that a test does not depend on the machine's speed.
static void set_timer(void *unused, uint32_t intermediate, uint32_t delay) {
    (void)unused, (void)intermediate, (void)delay;
}

static int get_timer(void *unused) {
    (void)unused;
    return 0;
}

static int find_session(void *context, const unsigned char *id, size_t len, mbedtls_ssl_session *to) {
    struct server *server = context;
    int code = mbedtls_ssl_cache_get(&server->sessions, id, len, to);
    server->is_resumed = code == 0;
    return code;
}

static int keep_session(void *context, const unsigned char *id, size_t len,
                        const mbedtls_ssl_session *session) {
    return mbedtls_ssl_cache_set(&((struct server *)context)->sessions, id, len, session);
}

static void await_handshake(struct server *server) {
    const unsigned char *port = (const unsigned char *)&server->device.sin_port;
    require(mbedtls_ssl_session_reset(&server->ssl) == 0, "reset the connection");
    require(mbedtls_ssl_set_client_transport_id(&server->ssl, port, 2) == 0, "name the device");
    server->is_resumed = false;
}

static int shake_hands(struct server *server) {
    int code = mbedtls_ssl_handshake(&server->ssl);
    if (code == 0) {
        puts(server->is_resumed ? "resumed handshake" : "full handshake");
    }
    return code;
}

static int decrypt(struct server *server, struct sockaddr_in from) {
    unsigned char message[LONGEST_DATAGRAM];
    int len;
    while ((len = mbedtls_ssl_read(&server->ssl, message, sizeof message)) > 0) {
        // Only an authentic record moves the device's address (RFC 9146, 6).
        server->device = from;
        send(server->plain_socket, message, (size_t)len, 0);
    }
    return len;
}

// With no Connection ID, a server finds a connection by its address alone.
static bool finds_connection(struct server *server, int record_type, struct sockaddr_in from) {
    return from.sin_port == server->device.sin_port ||
           (record_type == MBEDTLS_SSL_MSG_CID && mbedtls_ssl_is_handshake_over(&server->ssl));
}

static void hear_device(struct server *server) {
    const unsigned char *record = server->datagram;
    struct sockaddr_in from;
    socklen_t from_len = sizeof from;
    ssize_t len = recvfrom(server->secure_socket, server->datagram, sizeof server->datagram, 0,
                           (struct sockaddr *)&from, &from_len);
    if (len <= RECORD_HEADER) {
        return;
    }
    bool is_in_clear = record[3] == 0 && record[4] == 0;
    if (record[0] == MBEDTLS_SSL_MSG_HANDSHAKE && is_in_clear &&
        record[RECORD_HEADER] == MBEDTLS_SSL_HS_CLIENT_HELLO) {
        server->device = from;
        await_handshake(server);
    } else if (!finds_connection(server, record[0], from)) {
        return;
    }
    server->datagram_len = (size_t)len;
    int code = mbedtls_ssl_is_handshake_over(&server->ssl) ? 0 : shake_hands(server);
    if (code == 0) {
        code = decrypt(server, from);
    }
    if (code == MBEDTLS_ERR_SSL_WANT_READ) {
        return;
    } else if (code == MBEDTLS_ERR_SSL_PEER_CLOSE_NOTIFY) {
        puts("close_notify");
    } else if (code != MBEDTLS_ERR_SSL_HELLO_VERIFY_REQUIRED) {
        printf("error -0x%04X\n", (unsigned)-code);
    }
    server->device = loopback(0);
    await_handshake(server);
}

static void encrypt_message(struct server *server) {
    unsigned char message[LONGEST_DATAGRAM];
    ssize_t len = recv(server->plain_socket, message, sizeof message, 0);
    if (len > 0 && mbedtls_ssl_is_handshake_over(&server->ssl)) {
        require(mbedtls_ssl_write(&server->ssl, message, (size_t)len) == len, "send a message");
    }
}

// Says whether there was an order.
static bool obey(struct server *server) {
    char order[16];
    if (!fgets(order, sizeof order, stdin)) {
        return false;
    } else if (strcmp(order, "close\n") == 0) {
        require(mbedtls_ssl_close_notify(&server->ssl) == 0, "send close_notify");
    } else {
        require(strcmp(order, "forget\n") == 0, "understand the order");
        mbedtls_ssl_cache_free(&server->sessions);
        mbedtls_ssl_cache_init(&server->sessions);
    }
    server->device = loopback(0);
    await_handshake(server);
    puts("done");
    return true;
}

static void set_up(struct server *server, const char *identity, const char *key, char **options) {
    static mbedtls_ssl_config config;
    static mbedtls_ssl_cookie_ctx cookies;
    int has_connection_id = MBEDTLS_SSL_CID_DISABLED;

    require(psa_crypto_init() == PSA_SUCCESS, "start Mbed TLS");
    mbedtls_ssl_config_init(&config);
    mbedtls_ssl_cookie_init(&cookies);
    mbedtls_ssl_cache_init(&server->sessions);
    mbedtls_ssl_init(&server->ssl);
    int code = mbedtls_ssl_config_defaults(&config, MBEDTLS_SSL_IS_SERVER,
                                           MBEDTLS_SSL_TRANSPORT_DATAGRAM, MBEDTLS_SSL_PRESET_DEFAULT);
    for (; *options; options++) {
        if (strcmp(*options, "connection-id") == 0) {
            has_connection_id = MBEDTLS_SSL_CID_ENABLED;
        } else {
            require(strcmp(*options, "no-extended-master-secret") == 0, "understand an option");
            mbedtls_ssl_conf_extended_master_secret(&config, MBEDTLS_SSL_EXTENDED_MS_DISABLED);
        }
    }
    mbedtls_ssl_conf_rng(&config, fill_random, NULL);
    mbedtls_ssl_conf_ciphersuites(&config, SUITES);
    mbedtls_ssl_conf_session_cache(&config, server, find_session, keep_session);
    mbedtls_ssl_conf_dtls_cookies(&config, mbedtls_ssl_cookie_write, mbedtls_ssl_cookie_check, &cookies);
    mbedtls_ssl_set_bio(&server->ssl, server, send_datagram, take_datagram, NULL);
    mbedtls_ssl_set_timer_cb(&server->ssl, NULL, set_timer, get_timer);
    bool has_failed =
        code || mbedtls_ssl_cookie_setup(&cookies, fill_random, NULL) ||
        mbedtls_ssl_conf_psk(&config, (const unsigned char *)key, strlen(key),
                             (const unsigned char *)identity, strlen(identity)) ||
        mbedtls_ssl_conf_cid(&config, sizeof CONNECTION_ID, MBEDTLS_SSL_UNEXPECTED_CID_IGNORE) ||
        mbedtls_ssl_setup(&server->ssl, &config) ||
        mbedtls_ssl_set_cid(&server->ssl, has_connection_id, CONNECTION_ID, sizeof CONNECTION_ID);
    require(!has_failed, "set up Mbed TLS");
}

int main(int count, char **arguments) {
    static struct server server;
    require(count >= 4, "start without a port, an identity and a key");
    setvbuf(stdin, NULL, _IONBF, 0);
    setvbuf(stdout, NULL, _IOLBF, 0);
    set_up(&server, arguments[2], arguments[3], &arguments[4]);
    server.secure_socket = listen_on_loopback();
    server.plain_socket = listen_on_loopback();
    struct sockaddr_in plain = loopback(atoi(arguments[1]));
    require(connect(server.plain_socket, (struct sockaddr *)&plain, sizeof plain) == 0, "connect");

    struct pollfd inputs[] = {
        {.fd = server.secure_socket, .events = POLLIN},
        {.fd = server.plain_socket, .events = POLLIN},
        {.fd = fileno(stdin), .events = POLLIN},
    };
    // An order waits for the datagrams that were sent before it.
    while (poll(inputs, 3, -1) > 0) {
        if (inputs[0].revents) {
            hear_device(&server);
        } else if (inputs[1].revents) {
            encrypt_message(&server);
        } else if (!obey(&server)) {
            return EXIT_SUCCESS;
        }
    }
    return EXIT_FAILURE;
}
