package io.afterimage.coordinator.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import io.afterimage.coordinator.internal.access.Users;
import io.afterimage.coordinator.internal.settings.Setting;
import io.afterimage.coordinator.internal.settings.Settings;
import io.afterimage.coordinator.internal.signals.Json;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A coordinator's REST API, and the options that say how to reach it. */
final class Remote {
    private static final Pattern LOOPBACK = Pattern.compile("localhost|127(\\.\\d+){3}|\\[::1]");

    @Option(
            names = "--url",
            paramLabel = "URL",
            description = "The console's address. Default: this machine's http-port.")
    @Nullable
    URI url;

    @Option(names = "--user", paramLabel = "NAME", description = "Default: admin.")
    String user = "admin";

    @Option(
            names = "--password-file",
            paramLabel = "FILE",
            description = "Default, on this machine: admin-password in the data-dir.")
    @Nullable
    Path passwordFile;

    @Option(names = "--token-file", paramLabel = "FILE", description = "A JWT, in place of user and password.")
    @Nullable
    Path tokenFile;

    @Option(
            names = "--trust-file",
            paramLabel = "FILE",
            description = "The authorities of the coordinator's certificate, as PEM.")
    @Nullable
    Path trustFile;

    @Option(names = "--json", description = "Print the API's JSON in place of tables.")
    boolean json;

    /** The parameters are names and values in turn. */
    JsonObject get(String path, Object... parameters) {
        StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
        for (int i = 0; i < parameters.length; i += 2) {
            query.add(parameters[i] + "=" + URLEncoder.encode(parameters[i + 1].toString(), UTF_8));
        }
        return send(request(path + query).GET().build());
    }

    JsonObject post(String path, Map<String, String> body) {
        return send(request(path)
                .header("Content-Type", "application/json")
                .POST(HttpRequest.BodyPublishers.ofString(Json.write(body)))
                .build());
    }

    private HttpRequest.Builder request(String path) {
        URI base = url != null ? url : localUrl();
        if (base.getHost() == null || !Set.of("http", "https").contains(String.valueOf(base.getScheme()))) {
            throw new Failure(Failure.USAGE, "--url must look like http://127.0.0.1:7451.");
        }
        return HttpRequest.newBuilder(URI.create(base.toString().replaceAll("/+$", "") + "/api/v1/" + path))
                .timeout(Duration.ofMinutes(6))
                .header("Authorization", authorization(base));
    }

    private static URI localUrl() {
        Settings settings = Settings.ofProcess();
        return URI.create((settings.has(Setting.TLS_CERTIFICATE) ? "https" : "http") + "://127.0.0.1:"
                + settings.number(Setting.HTTP_PORT));
    }

    private String authorization(URI base) {
        if (tokenFile != null) {
            String token = secretIn(tokenFile);
            if (!token.matches("[!-~]+")) {
                throw new Failure(Failure.USAGE, tokenFile + " must hold a JWT and nothing else.");
            }
            return "Bearer " + token;
        }
        if (passwordFile == null && !LOOPBACK.matcher(base.getHost()).matches()) {
            throw new Failure(Failure.USAGE, "Another machine's coordinator needs --password-file or --token-file.");
        }
        Path file = passwordFile != null ? passwordFile : Users.passwordFile(Settings.ofProcess());
        return "Basic " + Base64.getEncoder().encodeToString((user + ":" + secretIn(file)).getBytes(UTF_8));
    }

    private static String secretIn(Path file) {
        try {
            return Files.readString(file).replace("\uFEFF", "").strip();
        } catch (IOException e) {
            throw new Failure(
                    Failure.USAGE,
                    "Cannot read " + file + " (" + e.getClass().getSimpleName()
                            + "). Name a readable file with --password-file or --token-file.");
        }
    }

    private JsonObject send(HttpRequest request) {
        String where = request.uri().getScheme() + "://" + request.uri().getAuthority();
        // A command that was sent may have been carried out.
        int lost = request.method().equals("GET") ? Failure.UNAVAILABLE : Failure.UNKNOWN;
        try {
            HttpResponse<String> response = client().send(request, HttpResponse.BodyHandlers.ofString(UTF_8));
            JsonElement body = JsonParser.parseString(response.body());
            if (body instanceof JsonObject answer && response.statusCode() == 200) {
                return answer;
            }
            if (body instanceof JsonObject problem && problem.has("message")) {
                throw new Failure(
                        statusFor(response.statusCode(), lost),
                        problem.get("message").getAsString());
            }
            throw new Failure(lost, where + " answered with status " + response.statusCode() + ". Check --url.");
        } catch (ConnectException | HttpConnectTimeoutException | SSLHandshakeException e) {
            throw new Failure(
                    Failure.UNAVAILABLE, "Cannot connect to " + where + " (" + e + "). Check --url and --trust-file.");
        } catch (JsonParseException e) {
            throw new Failure(lost, where + " does not answer as a coordinator does. Check --url.");
        } catch (IOException | InterruptedException e) {
            throw new Failure(lost, "No answer came from " + where + " (" + e + ").");
        }
    }

    private static int statusFor(int httpStatus, int lost) {
        return switch (httpStatus) {
            case 400 -> Failure.USAGE;
            case 401, 403 -> Failure.DENIED;
            case 503 -> Failure.UNAVAILABLE;
            default -> httpStatus < 500 ? Failure.REFUSED : lost;
        };
    }

    private HttpClient client() {
        HttpClient.Builder client =
                HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(Duration.ofSeconds(10));
        return (trustFile == null ? client : client.sslContext(trusting(trustFile))).build();
    }

    private static SSLContext trusting(Path file) {
        try (InputStream pem = Files.newInputStream(file)) {
            KeyStore store = KeyStore.getInstance("PKCS12");
            store.load(null, null);
            for (Certificate certificate :
                    CertificateFactory.getInstance("X.509").generateCertificates(pem)) {
                store.setCertificateEntry("trusted-" + store.size(), certificate);
            }
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(store);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context;
        } catch (IOException | GeneralSecurityException e) {
            throw new Failure(Failure.USAGE, "--trust-file must be a PEM file of certificates (" + e + ").");
        }
    }
}
