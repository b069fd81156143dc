package io.afterimage.coordinator.internal.settings;

import java.util.List;

/** The rules that concern several settings at once. */
final class Combinations {
    private final Settings settings;

    Combinations(Settings settings) {
        this.settings = settings;
    }

    void check() {
        if (settings.number(Setting.PORT) == settings.number(Setting.HTTP_PORT)) {
            throw settings.invalid(Setting.HTTP_PORT, "another port than " + Setting.PORT.key());
        }
        checkJournal();
        checkCredentials();
        checkExposure();
        checkOperations();
    }

    private void checkOperations() {
        // Without both, a token that was issued for something else would be let in.
        for (Setting claim : List.of(Setting.JWT_ISSUER, Setting.JWT_AUDIENCE)) {
            needs(Setting.JWT_KEY, claim);
            needs(claim, Setting.JWT_KEY);
        }
        needs(Setting.WEBHOOK_TOKEN, Setting.WEBHOOK_URL);
        if (!settings.text(Setting.WEBHOOK_TOKEN).matches("[!-~]*")) {
            throw new InvalidSettingException(
                    "The setting " + Setting.WEBHOOK_TOKEN.key() + " must be one word of printable ASCII.");
        }
    }

    private void checkJournal() {
        needs(Setting.CLUSTER_NODE, Setting.CLUSTER_PEERS);
        needs(Setting.CLUSTER_JOIN, Setting.CLUSTER_PEERS);
        needs(Setting.CLUSTER_TRUST, Setting.CLUSTER_PEERS);
        needs(Setting.DATABASE_USER, Setting.DATABASE_URL);
        needs(Setting.DATABASE_PASSWORD, Setting.DATABASE_URL);
        if (isSet(Setting.CLUSTER_PEERS)) {
            int port = Peer.self(settings).port();
            if (port == settings.number(Setting.PORT) || port == settings.number(Setting.HTTP_PORT)) {
                throw settings.invalid(Setting.CLUSTER_PEERS, "a list that gives this node a third port of its own");
            }
            if (isSet(Setting.DATABASE_URL)) {
                throw new InvalidSettingException("The settings " + Setting.CLUSTER_PEERS.key() + " and "
                        + Setting.DATABASE_URL.key() + " each choose a journal. Keep one of them.");
            }
        }
        if (settings.duration(Setting.DATABASE_LEASE).toMillis() < 1000) {
            throw settings.invalid(Setting.DATABASE_LEASE, "at least 1s, as the lease is renewed twice a second");
        }
        // The URL may hold a password, so it is not repeated.
        if (isSet(Setting.DATABASE_URL)
                && !settings.text(Setting.DATABASE_URL).matches("jdbc:(postgresql|mariadb):.*")) {
            throw new InvalidSettingException("The setting " + Setting.DATABASE_URL.key()
                    + " must start with jdbc:postgresql: or jdbc:mariadb:.");
        }
        if (isSet(Setting.ADVERTISED_ADDRESS)
                && !settings.text(Setting.ADVERTISED_ADDRESS).matches("\\S{1,250}:\\d{1,5}")) {
            throw settings.invalid(Setting.ADVERTISED_ADDRESS, "a host and a port, such as coordinator-1:7450");
        }
    }

    private void checkCredentials() {
        needs(Setting.TLS_CERTIFICATE, Setting.TLS_KEY);
        for (Setting setting : List.of(Setting.TLS_KEY, Setting.TLS_TRUST, Setting.CLUSTER_TRUST)) {
            needs(setting, Setting.TLS_CERTIFICATE);
        }
        needs(Setting.TLS_MUTUAL, Setting.TLS_TRUST);
        needs(Setting.TLS_MUTUAL_HTTP, Setting.TLS_TRUST);
        if (isSet(Setting.CLUSTER_PEERS)) {
            needs(Setting.TLS_CERTIFICATE, Setting.CLUSTER_TRUST);
        }
        if (isSet(Setting.TLS_TRUST) && !isSet(Setting.TLS_MUTUAL) && !isSet(Setting.TLS_MUTUAL_HTTP)) {
            // Otherwise the operator might believe that certificates are being checked.
            needs(Setting.TLS_TRUST, Setting.TLS_MUTUAL);
        }
    }

    private void checkExposure() {
        boolean guarded = isSet(Setting.TLS_CERTIFICATE) && (isSet(Setting.TOKEN_FILE) || isSet(Setting.TLS_MUTUAL));
        if (!guarded && !settings.address(Setting.HOST).isLoopbackAddress() && !isSet(Setting.ALLOW_INSECURE)) {
            throw new InvalidSettingException("The coordinator will not listen on " + settings.text(Setting.HOST)
                    + " without credentials: anyone who reaches it could take locks or fake an undo. Set "
                    + Setting.TLS_CERTIFICATE.key() + " with " + Setting.TOKEN_FILE.key() + " or "
                    + Setting.TLS_MUTUAL.key() + ". To accept the risk, set " + Setting.ALLOW_INSECURE.key()
                    + "=true.");
        }
    }

    private void needs(Setting given, Setting needed) {
        if (isSet(given) && !isSet(needed)) {
            throw new InvalidSettingException("The setting " + given.key() + " also needs " + needed.key() + " ("
                    + needed.environmentName() + ").");
        }
    }

    private boolean isSet(Setting setting) {
        return setting.form == Setting.Form.FLAG ? settings.flag(setting) : settings.has(setting);
    }
}
