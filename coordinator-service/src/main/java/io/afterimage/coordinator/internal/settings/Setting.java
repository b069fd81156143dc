package io.afterimage.coordinator.internal.settings;

import java.util.Locale;

/** Every setting of the coordinator, with its form and its default. */
public enum Setting {
    HOST("host", Form.HOST, "127.0.0.1"),
    PORT("port", Form.PORT, "7450"),
    HTTP_PORT("http-port", Form.PORT, "7451"),
    DATA_DIR("data-dir", Form.PATH, "afterimage-data"),
    ID("id", Form.TEXT, ""),
    SEED_FILE("seed-file", Form.FILE, ""),
    ADVERTISED_ADDRESS("advertised-address", Form.TEXT, ""),
    CLUSTER_PEERS("cluster.peers", Form.TEXT, ""),
    CLUSTER_NODE("cluster.node", Form.TEXT, ""),
    CLUSTER_JOIN("cluster.join", Form.FLAG, "false"),
    CLUSTER_TRUST("cluster.trust-file", Form.FILE, ""),
    DATABASE_URL("database.url", Form.TEXT, ""),
    DATABASE_USER("database.user", Form.TEXT, ""),
    DATABASE_PASSWORD("database.password", Form.TEXT, ""),
    DATABASE_LEASE("database.lease", Form.DURATION, "3s"),
    TLS_CERTIFICATE("tls.certificate-file", Form.FILE, ""),
    TLS_KEY("tls.key-file", Form.FILE, ""),
    TLS_TRUST("tls.trust-file", Form.FILE, ""),
    TLS_MUTUAL("tls.require-client-certificate", Form.FLAG, "false"),
    TLS_MUTUAL_HTTP("tls.require-http-certificate", Form.FLAG, "false"),
    TOKEN_FILE("token-file", Form.FILE, ""),
    ALLOW_INSECURE("allow-insecure", Form.FLAG, "false"),
    USERS_FILE("users-file", Form.FILE, ""),
    JWT_KEY("jwt.key-file", Form.FILE, ""),
    JWT_ISSUER("jwt.issuer", Form.TEXT, ""),
    JWT_AUDIENCE("jwt.audience", Form.TEXT, ""),
    CONSOLE_PRELOAD("console.preload", Form.FLAG, "false"),
    WEBHOOK_URL("webhook.url", Form.URL, ""),
    WEBHOOK_TOKEN("webhook.token", Form.TEXT, ""),
    WEBHOOK_RETRY_AGE("webhook.retry-age", Form.DURATION, "5m"),
    DRAIN_TIMEOUT("drain-timeout", Form.DURATION, "5s"),
    BRANCH_TIMEOUT("branch-timeout", Form.DURATION, "30s"),
    BLOCKED_RETRY("blocked-retry", Form.DURATION, "10s"),
    OUTCOME_TIME("outcomes.time", Form.DURATION, "1h"),
    OUTCOMES("outcomes.count", Form.COUNT, "200000"),
    TRANSACTIONS("limit.transactions", Form.COUNT, "100000"),
    BRANCHES("limit.branches", Form.COUNT, "10000"),
    /** A lock takes about 150 bytes, and the rest of the heap has other work. */
    LOCKS(
            "limit.locks",
            Form.COUNT,
            Long.toString(Math.min(50_000_000, Runtime.getRuntime().maxMemory() / 400))),
    WAITERS("limit.waiters", Form.COUNT, "10000"),
    CLIENTS("limit.clients", Form.COUNT, "1000"),
    BACKLOG("limit.undo-backlog", Form.COUNT, "1000000");

    enum Form {
        HOST,
        PORT,
        PATH,
        FILE,
        URL,
        FLAG,
        TEXT,
        COUNT,
        DURATION
    }

    private final String key;
    final Form form;
    final String fallback;

    Setting(String name, Form form, String fallback) {
        this.key = "afterimage.coordinator." + name;
        this.form = form;
        this.fallback = fallback;
    }

    public String key() {
        return key;
    }

    public String environmentName() {
        return environmentName(key);
    }

    static String environmentName(String key) {
        return key.replaceAll("[^A-Za-z0-9]", "_").toUpperCase(Locale.ROOT);
    }
}
