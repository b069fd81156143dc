package io.afterimage.coordinator.internal.launcher;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Formatter;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogManager;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Sends the log to standard output, a line for each record. The JDK makes the one instance. */
public final class Logs extends LogManager {
    /** The JDK forgets the settings of a logger that nobody holds. */
    private static final List<Logger> CONFIGURED = new ArrayList<>();

    /** Must come before anything is logged. */
    static void install() {
        System.setProperty("java.util.logging.manager", Logs.class.getName());
        if (System.getProperty("java.util.logging.config.file") != null) {
            return;
        }
        Logger root = Logger.getLogger("");
        root.setLevel(Level.WARNING);
        for (Handler handler : root.getHandlers()) {
            root.removeHandler(handler);
        }
        // Not at the root, where Liberty puts a handler of its own.
        Handler output = new Output();
        for (String name :
                List.of("io.afterimage", "io.grpc", "io.netty", "org.apache.ratis", "org.postgresql", "org.mariadb")) {
            Logger logger = Logger.getLogger(name);
            logger.setLevel(CONFIGURED.isEmpty() ? Level.INFO : Level.WARNING);
            logger.setUseParentHandlers(false);
            logger.addHandler(output);
            CONFIGURED.add(logger);
        }
    }

    /** The JDK calls this when the process begins to stop, which would silence the drain. */
    @Override
    public void reset() {}

    private static final class Output extends Handler {
        /** Liberty replaces System.out. */
        private final PrintStream out = new PrintStream(new FileOutputStream(FileDescriptor.out), true, UTF_8);

        private final Formatter line = new Formatter() {
            @Override
            public String format(LogRecord record) {
                StringWriter text = new StringWriter();
                String level = record.getLevel().equals(Level.SEVERE)
                        ? "ERROR"
                        : record.getLevel().getName();
                text.append(record.getInstant().truncatedTo(ChronoUnit.MILLIS) + " " + level + " "
                        + formatMessage(record) + "\n");
                if (record.getThrown() != null) {
                    record.getThrown().printStackTrace(new PrintWriter(text));
                }
                return text.toString();
            }
        };

        @Override
        public void publish(LogRecord record) {
            out.print(line.format(record));
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    }
}
