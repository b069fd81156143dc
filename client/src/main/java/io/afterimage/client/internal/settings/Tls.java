package io.afterimage.client.internal.settings;

import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.TlsChannelCredentials;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;

/** Turns the TLS settings into credentials. The files are read once, at the start. */
final class Tls {
    private static final long LARGEST_FILE = 4 << 20;

    private Tls() {}

    static ChannelCredentials credentials(Keys keys) {
        Value enabled = keys.get(Setting.TLS);
        Value trust = keys.get(Setting.TLS_TRUST);
        Value certificate = keys.get(Setting.TLS_CERTIFICATE);
        Value key = keys.get(Setting.TLS_KEY);
        boolean mutual = !certificate.text().isEmpty() || !key.text().isEmpty();
        boolean hasFiles = mutual || !trust.text().isEmpty();
        if (!(enabled.text().isEmpty() ? hasFiles : enabled.flag())) {
            return InsecureChannelCredentials.create();
        }
        TlsChannelCredentials.Builder tls = TlsChannelCredentials.newBuilder();
        try {
            if (!trust.text().isEmpty()) {
                tls.trustManager(pem(trust, "CERTIFICATE"));
            }
            if (mutual) {
                tls.keyManager(pem(certificate, "CERTIFICATE"), pem(key, "PRIVATE KEY"));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return tls.build();
    }

    private static InputStream pem(Value file, String label) {
        String accepted = "the path of a readable PEM file with a block that starts BEGIN " + label;
        try {
            Path path = Path.of(file.text());
            if (Files.isRegularFile(path) && Files.size(path) <= LARGEST_FILE) {
                byte[] content = Files.readAllBytes(path);
                if (new String(content, StandardCharsets.ISO_8859_1).contains("-----BEGIN " + label + "-----")) {
                    return new ByteArrayInputStream(content);
                }
            }
        } catch (IOException | InvalidPathException e) {
            throw (IllegalArgumentException) file.wrong(accepted).initCause(e);
        }
        throw file.wrong(accepted);
    }
}
