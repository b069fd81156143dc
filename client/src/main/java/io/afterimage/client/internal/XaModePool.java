package io.afterimage.client.internal;

import io.afterimage.client.internal.jdbc.Proxies;
import io.afterimage.client.internal.resource.ServedResource;
import io.afterimage.client.internal.xa.XaLogin;
import java.lang.reflect.Method;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Objects;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import org.jspecify.annotations.Nullable;

/** A plain-Java pool in XA mode. */
public final class XaModePool {
    private final ServedResource served;
    private final DataSource pool;
    private final XADataSource xa;
    private final DataSource proxy = Proxies.of(DataSource.class, this::handle);

    private record Login(
            XADataSource xa,
            @Nullable String user,
            @Nullable String password) implements XaLogin {
        @Override
        public XAConnection open() throws SQLException {
            return user == null ? xa.getXAConnection() : xa.getXAConnection(user, password);
        }

        @Override
        public String toString() {
            return "Login[" + user + "]";
        }
    }

    private XaModePool(ServedResource served, DataSource pool, XADataSource xa) {
        this.served = served;
        this.pool = pool;
        this.xa = xa;
    }

    public static DataSource serve(Engine engine, String name, DataSource pool, XADataSource xa) {
        return new XaModePool(engine.serve(name, pool::getConnection, new Login(xa, null, null)), pool, xa).proxy;
    }

    private @Nullable Object handle(Method method, @Nullable Object[] arguments) throws SQLException {
        return switch (method.getName()) {
            case "getConnection" ->
                served.connect(
                        (Connection) Objects.requireNonNull(Proxies.call(pool, method, arguments)),
                        arguments.length == 0
                                ? new Login(xa, null, null)
                                : new Login(xa, (String) arguments[0], (String) arguments[1]));
            case "unwrap", "isWrapperFor" -> Proxies.unwrap(proxy, pool, method, arguments);
            case "createConnectionBuilder" -> throw new SQLFeatureNotSupportedException("Use getConnection.", "0A000");
            default -> Proxies.call(pool, method, arguments);
        };
    }
}
