package io.afterimage.recorder.internal.jdbc;

import com.google.protobuf.ByteString;
import io.afterimage.recorder.internal.capture.Budget;
import io.afterimage.recorder.internal.spi.Limits;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.sql.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.lang.reflect.Method;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The values bound to a prepared statement, kept so that they can be bound to the recorder's own, more than once. */
final class Parameters {
    private record Bound(Method setter, List<@Nullable Object> arguments) {}

    private record Bytes(ByteString content) {}

    private record Characters(String content) {}

    /** A stream that went to the driver before any scope began. */
    private record Spent() {}

    private final Map<Integer, Bound> bound;

    Parameters() {
        this(new HashMap<>());
    }

    private Parameters(Map<Integer, Bound> bound) {
        this.bound = bound;
    }

    Parameters copy() {
        return new Parameters(Map.copyOf(bound));
    }

    /** The class of each value that is not null. */
    Map<Integer, Class<?>> types() {
        Map<Integer, Class<?>> types = new HashMap<>();
        for (int index : bound.keySet()) {
            Object given = value(index);
            if (given != null) {
                types.put(index, given.getClass());
            }
        }
        return types;
    }

    @Nullable
    Object value(int index) {
        Bound value = bound.get(index);
        return value == null || value.setter().getName().equals("setNull")
                ? null
                : value.arguments().get(1);
    }

    void clear() {
        bound.clear();
    }

    /** Binds to the driver's statement as well, which checks the value and runs the SQL when nothing is recorded. */
    void set(RecordingConnection connection, Statement target, Method setter, @Nullable Object[] arguments)
            throws SQLException {
        if (setter.getName().endsWith("lob") || arguments[1] instanceof Blob || arguments[1] instanceof Clob) {
            if (arguments[1] != null) {
                connection.refuseLargeObject();
            }
        }
        List<@Nullable Object> kept = new ArrayList<>(arguments.length);
        for (int i = 0; i < arguments.length; i++) {
            Object argument = arguments[i];
            if (argument instanceof InputStream || argument instanceof Reader) {
                Scope scope = connection.local.scope();
                Object content = scope == null
                        ? new Spent()
                        : buffer(argument, length(setter, arguments), connection.limits, scope);
                kept.add(content);
                arguments[i] = scope == null ? argument : thaw(content);
            } else {
                kept.add(snapshot(argument));
            }
        }
        Forwarding.call(target, setter, arguments);
        bound.put((Integer) Objects.requireNonNull(arguments[0]), new Bound(setter, kept));
    }

    void bind(PreparedStatement target, int targetIndex, int index) throws SQLException {
        Bound value = bound.get(index);
        if (value == null) {
            return;
        }
        @Nullable Object[] arguments = new Object[value.arguments().size()];
        for (int i = 1; i < arguments.length; i++) {
            arguments[i] = thaw(value.arguments().get(i));
        }
        arguments[0] = targetIndex;
        Forwarding.call(target, value.setter(), arguments);
    }

    /** The application may change these after it has bound them, as it fills a batch. */
    @SuppressWarnings("JavaUtilDate") // JDBC's date and time types extend it.
    private static @Nullable Object snapshot(@Nullable Object value) {
        if (value instanceof Date date) {
            return date.clone();
        }
        if (value instanceof Calendar calendar) {
            return calendar.clone();
        }
        if (value != null && value.getClass().isArray()) {
            int length = java.lang.reflect.Array.getLength(value);
            Object copy = java.lang.reflect.Array.newInstance(value.getClass().getComponentType(), length);
            System.arraycopy(value, 0, copy, 0, length);
            return copy;
        }
        return value;
    }

    private static long length(Method setter, @Nullable Object[] arguments) {
        int at = setter.getName().equals("setObject") ? 3 : 2;
        return arguments.length > at && arguments[at] instanceof Number given && given.longValue() >= (at == 3 ? 1 : 0)
                ? given.longValue()
                : Long.MAX_VALUE;
    }

    private static Object buffer(Object stream, long length, Limits limits, Scope scope) throws SQLException {
        Budget budget = new Budget(limits, 0, 0);
        ByteString.Output bytes = ByteString.newOutput();
        StringBuilder text = new StringBuilder();
        byte[] someBytes = new byte[8192];
        char[] someText = new char[8192];
        try {
            for (long left = length; left > 0; ) {
                int most = (int) Math.min(left, someBytes.length);
                int read = stream instanceof Reader reader
                        ? reader.read(someText, 0, most)
                        : ((InputStream) stream).read(someBytes, 0, most);
                if (read < 0) {
                    break;
                }
                budget.spend(0, read);
                if (stream instanceof Reader) {
                    text.append(someText, 0, read);
                } else {
                    bytes.write(someBytes, 0, read);
                }
                left -= read;
            }
        } catch (Refusal tooLarge) {
            throw tooLarge.of("a statement with a stream", scope.xid());
        } catch (IOException e) {
            throw new SQLException("A parameter's stream could not be read", "58030", e);
        }
        return stream instanceof Reader ? new Characters(text.toString()) : new Bytes(bytes.toByteString());
    }

    private static @Nullable Object thaw(@Nullable Object kept) throws Refusal {
        if (kept instanceof Spent) {
            throw new Refusal("a stream was bound to it before the transaction began", "Bind the stream afterwards.");
        }
        if (kept instanceof Bytes bytes) {
            return bytes.content().newInput();
        }
        return kept instanceof Characters text ? new StringReader(text.content()) : kept;
    }
}
