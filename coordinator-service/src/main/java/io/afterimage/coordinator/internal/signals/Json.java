package io.afterimage.coordinator.internal.signals;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonPrimitive;
import com.google.gson.JsonSerializer;
import java.time.Instant;

/** Writes records as JSON in one way: nulls are kept, and times are ISO 8601 in UTC. */
public final class Json {
    private static final Gson GSON = new GsonBuilder()
            .serializeNulls()
            .disableHtmlEscaping()
            .registerTypeAdapter(Instant.class, (JsonSerializer<Instant>)
                    (time, type, context) -> new JsonPrimitive(time.toString()))
            .create();

    private Json() {}

    public static String write(Object value) {
        return GSON.toJson(value);
    }
}
