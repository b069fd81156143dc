package io.afterimage.client.internal.transaction;

import io.afterimage.internal.RuntimeListener;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Tells every listener, whatever one of them throws. Thread-safe. */
public final class Listeners {
    private static final Logger LOG = System.getLogger(Listeners.class.getName());

    private final List<RuntimeListener> listeners = new CopyOnWriteArrayList<>();

    public void add(RuntimeListener listener) {
        listeners.add(listener);
    }

    public void remove(RuntimeListener listener) {
        listeners.remove(listener);
    }

    /** Lets a busy path skip making an event. */
    boolean isEmpty() {
        return listeners.isEmpty();
    }

    public void tell(Consumer<RuntimeListener> event) {
        listeners.forEach(listener -> guarded(() -> event.accept(listener)));
    }

    static void guarded(Runnable callback) {
        try {
            callback.run();
        } catch (RuntimeException | LinkageError | AssertionError e) {
            LOG.log(Level.WARNING, "A listener to global transactions failed. No outcome is changed by that.", e);
        }
    }
}
