package io.afterimage.arquillian.app;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import org.eclipse.microprofile.config.ConfigProvider;

/** The world around the server, as a test inside it reaches it. */
public final class Outside {

    private Outside() {}

    public static String variable(String name) {
        return ConfigProvider.getConfig().getValue(name, String.class);
    }

    /** This server's own address. */
    public static URI self(String path) {
        return URI.create("http://127.0.0.1:" + variable("site.http.port") + path);
    }

    /** Sends SQL to a database, or {@code pause} or {@code resume} to the coordinator. */
    public static String send(String target, String body) {
        try {
            HttpURLConnection call =
                    (HttpURLConnection) URI.create("http://127.0.0.1:" + variable("site.control.port") + "/" + target)
                            .toURL()
                            .openConnection(Proxy.NO_PROXY);
            call.setDoOutput(true);
            call.getOutputStream().write(body.getBytes(UTF_8));
            if (call.getResponseCode() != 200) {
                throw new IllegalStateException(new String(call.getErrorStream().readAllBytes(), UTF_8));
            }
            return new String(call.getInputStream().readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
