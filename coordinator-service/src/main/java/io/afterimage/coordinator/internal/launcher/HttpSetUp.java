package io.afterimage.coordinator.internal.launcher;

import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.settings.Tls;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.UUID;

/** Tells Liberty where to listen, and with which certificates. */
final class HttpSetUp {
    private HttpSetUp() {}

    static void apply(Settings settings, Path serverDirectory) throws IOException {
        InetAddress host = settings.address(Setting.HOST);
        System.setProperty("coordinator.http.host", host.isAnyLocalAddress() ? "*" : host.getHostAddress());
        System.setProperty("coordinator.http.port", Integer.toString(settings.number(Setting.HTTP_PORT)));
        Tls tls = new Tls(settings);
        if (!tls.isOn()) {
            Files.delete(serverDirectory.resolve("configDropins/overrides/tls.xml"));
            return;
        }
        String password = UUID.randomUUID().toString();
        System.setProperty("coordinator.http.password", password);
        System.setProperty("coordinator.http.mutual", Boolean.toString(settings.flag(Setting.TLS_MUTUAL_HTTP)));
        Setting trusted = settings.has(Setting.TLS_TRUST) ? Setting.TLS_TRUST : Setting.TLS_CERTIFICATE;
        store(tls.keyStore(password.toCharArray()), serverDirectory.resolve("key.p12"), password);
        store(tls.trustStore(trusted), serverDirectory.resolve("trust.p12"), password);
    }

    private static void store(KeyStore store, Path file, String password) throws IOException {
        try (OutputStream out = Files.newOutputStream(file)) {
            store.store(out, password.toCharArray());
        } catch (GeneralSecurityException e) {
            throw new IOException("Cannot write " + file + ": " + e, e);
        }
    }
}
