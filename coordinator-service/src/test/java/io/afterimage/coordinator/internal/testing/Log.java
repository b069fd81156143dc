package io.afterimage.coordinator.internal.testing;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** What the coordinator logs until this is closed. */
public final class Log extends Handler implements AutoCloseable {
    private final Logger logger = Logger.getLogger("io.afterimage");
    private final Queue<String> lines = new LinkedBlockingQueue<>();

    public Log() {
        logger.addHandler(this);
    }

    public List<String> lines() {
        return List.copyOf(lines);
    }

    @Override
    public void publish(LogRecord record) {
        lines.add(record.getMessage());
    }

    @Override
    public void flush() {}

    @Override
    public void close() {
        logger.removeHandler(this);
    }
}
