package io.afterimage.systemtests;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.Collectors;

/** Collects what Afterimage logs in this JVM, at every level, until it is closed. */
public final class Logs extends Handler implements AutoCloseable {
    private final Logger logger = Logger.getLogger("io.afterimage");
    private final List<LogRecord> records = new CopyOnWriteArrayList<>();

    public Logs() {
        logger.setLevel(Level.ALL);
        logger.addHandler(this);
    }

    public List<String> warnings() {
        return records.stream()
                .filter(entry -> entry.getLevel().intValue() >= Level.WARNING.intValue())
                .map(LogRecord::getMessage)
                .toList();
    }

    public String everything() {
        return records.stream()
                .map(entry -> entry.getMessage() + " " + entry.getThrown())
                .collect(Collectors.joining("\n"));
    }

    @Override
    public void publish(LogRecord entry) {
        records.add(entry);
    }

    @Override
    public void flush() {}

    @Override
    public void close() {
        logger.removeHandler(this);
        logger.setLevel(null);
    }
}
