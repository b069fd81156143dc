package io.afterimage.recorder.internal.jdbc;

import io.afterimage.recorder.internal.db.Rows;
import java.lang.reflect.Method;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One or more of the driver's results as one, without the columns that the recorder added. */
final class JoinedResultSet extends Results {
    private final Statement owner;
    private final List<Rows> parts;
    private final int maxRows;
    private int part;

    JoinedResultSet(RecordingConnection connection, Statement owner, List<Rows> parts, int maxRows) {
        super(connection, owner, parts.get(0).result());
        this.owner = owner;
        this.parts = parts;
        this.maxRows = maxRows;
    }

    @Override
    ResultSet target() {
        return parts.get(part).result();
    }

    @Override
    @Nullable
    Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException {
        int visible = parts.get(part).visibleColumns();
        switch (method.getName()) {
            case "next" -> {
                while (!target().next()) {
                    if (part == parts.size() - 1) {
                        return false;
                    }
                    part++;
                }
                return maxRows == 0 || target().getRow() <= maxRows;
            }
            case "beforeFirst", "first" -> {
                for (; part > 0; part--) {
                    target().beforeFirst();
                }
            }
            case "getType" -> {
                return owner.getResultSetType();
            }
            case "getMetaData" -> {
                return new Columns(target().getMetaData(), visible).as(ResultSetMetaData.class);
            }
            case "close" -> {
                for (Rows rows : parts) {
                    rows.result().close();
                }
                if (!owner.isClosed() && owner.isCloseOnCompletion()) {
                    owner.close();
                }
                return null;
            }
            default -> {
                if (method.getName().startsWith("get")) {
                    checkColumn(arguments, visible);
                }
            }
        }
        return super.handle(proxy, method, arguments);
    }

    private static void checkColumn(@Nullable Object[] arguments, int visible) throws SQLException {
        if (arguments.length > 0 && arguments[0] instanceof Integer column && column > visible) {
            throw new SQLException("There is no column " + column + ": the result has " + visible, "22023");
        }
    }

    private static final class Columns extends Forwarding {
        private final ResultSetMetaData target;
        private final int visible;

        Columns(ResultSetMetaData target, int visible) {
            this.target = target;
            this.visible = visible;
        }

        @Override
        Object target() {
            return target;
        }

        @Override
        @Nullable
        Object handle(Object proxy, Method method, @Nullable Object[] arguments) throws SQLException {
            checkColumn(arguments, visible);
            return method.getName().equals("getColumnCount") ? Integer.valueOf(visible) : forward(method, arguments);
        }
    }
}
