package io.afterimage.coordinator.internal.rest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Strictness;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import jakarta.ws.rs.Consumes;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.ext.MessageBodyReader;
import jakarta.ws.rs.ext.Provider;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

/** Reads a command's body strictly: a misspelt fingerprint must not pass for an absent one. */
@Provider
@Consumes(MediaType.APPLICATION_JSON)
public class OrderReader implements MessageBodyReader<Order> {
    private static final String FORM = "The body must be empty, or a JSON object with the strings fingerprint and"
            + " comment, each optional and of at most " + Order.LONGEST + " characters.";

    @Override
    public boolean isReadable(Class<?> type, Type genericType, Annotation[] annotations, MediaType mediaType) {
        return type == Order.class;
    }

    @Override
    public Order readFrom(
            Class<Order> type,
            Type genericType,
            Annotation[] annotations,
            MediaType mediaType,
            MultivaluedMap<String, String> headers,
            InputStream body)
            throws IOException {
        String text = new String(body.readAllBytes(), UTF_8);
        Map<String, String> fields = new HashMap<>();
        try (JsonReader json = new JsonReader(new StringReader(text.isBlank() ? "{}" : text))) {
            json.setStrictness(Strictness.STRICT);
            json.beginObject();
            while (json.hasNext()) {
                String name = json.nextName();
                String value = "";
                if (json.peek() == JsonToken.NULL) {
                    json.nextNull();
                } else {
                    value = json.nextString().strip();
                }
                if (!Set.of("fingerprint", "comment").contains(name)
                        || value.length() > Order.LONGEST
                        || fields.put(name, value) != null) {
                    throw Problem.malformed(FORM);
                }
            }
            json.endObject();
            if (json.peek() != JsonToken.END_DOCUMENT) {
                throw Problem.malformed(FORM);
            }
        } catch (IOException | IllegalStateException e) {
            throw Problem.malformed(FORM);
        }
        return new Order(fields.getOrDefault("fingerprint", ""), fields.getOrDefault("comment", ""));
    }
}
