package io.afterimage.operationstests;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Someone who calls the REST API, with this Authorization header. */
record Caller(String authorization) {
    static final Caller OPERATOR = basic(Site.OPERATOR, Site.PASSWORD);
    static final Caller VIEWER = basic(Site.VIEWER, Site.PASSWORD);

    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    record Answer(int status, String body) {
        /** The member at a path such as {@code items.0.xid}, as text; null for JSON's null. */
        String at(String path) {
            JsonElement value = element(path);
            return value.isJsonNull() ? null : value.isJsonPrimitive() ? value.getAsString() : value.toString();
        }

        /** These members of each item of a list, joined by spaces. */
        List<String> each(String list, String... members) {
            return IntStream.range(0, element(list).getAsJsonArray().size())
                    .mapToObj(i -> Stream.of(members)
                            .map(member -> at(list + "." + i + "." + member))
                            .collect(Collectors.joining(" ")))
                    .toList();
        }

        /** Such as {@code 200} or {@code 409 CHANGED}. */
        String outcome() {
            return status < 400 ? Integer.toString(status) : status + " " + at("code");
        }

        private JsonElement element(String path) {
            JsonElement value = JsonParser.parseString(body);
            for (String step : path.split("\\.", -1)) {
                value = value.isJsonArray()
                        ? value.getAsJsonArray().get(Integer.parseInt(step))
                        : value.getAsJsonObject().get(step);
                assertThat(value).as("%s in %s", path, body).isNotNull();
            }
            return value;
        }
    }

    static Caller basic(String user, String password) {
        return new Caller("Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8)));
    }

    Answer get(String path) {
        return send("GET", path, "");
    }

    /** The body's names and values in turn. */
    Answer post(String path, String... body) {
        JsonObject json = new JsonObject();
        for (int i = 0; i < body.length; i += 2) {
            json.addProperty(body[i], body[i + 1]);
        }
        return send("POST", path, body.length == 0 ? "" : json.toString());
    }

    /** A path that does not start with a slash is below {@code /api/v1}. */
    Answer send(String method, String path, String body, String... headers) {
        return send(
                method, Site.get().coordinator.http(path.startsWith("/") ? path : "/api/v1/" + path), body, headers);
    }

    Answer send(String method, URI uri, String body, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(uri)
                .method(method, HttpRequest.BodyPublishers.ofString(body))
                .timeout(Duration.ofMinutes(6))
                .header("Content-Type", "application/json")
                .header("Authorization", authorization);
        for (int i = 0; i < headers.length; i += 2) {
            request.setHeader(headers[i], headers[i + 1]);
        }
        HttpResponse<String> response = HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString(UTF_8))
                .join();
        assertThat(response.headers().allValues("Set-Cookie")).isEmpty();
        return new Answer(response.statusCode(), response.body());
    }
}
