package io.afterimage.arquillian.steps;

import jakarta.enterprise.context.RequestScoped;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** What phase two was given. It is reached through a request-scoped bean, whose context must be active for that. */
@RequestScoped
public class Seen {
    public static final Map<String, Object> BY_KEY = new ConcurrentHashMap<>();

    public void add(String key, Object value) {
        BY_KEY.put(key, value);
    }
}
