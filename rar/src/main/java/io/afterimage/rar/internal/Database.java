package io.afterimage.rar.internal;

import io.afterimage.client.internal.jdbc.SetupException;
import io.afterimage.internal.NamedResource;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.ServiceLoader;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.sql.DataSource;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import org.jspecify.annotations.Nullable;

/** Where a factory's connections come from. No message here holds a URL, which may hold a password. */
sealed interface Database {

    /** Equal for two factories that are configured to reach the same database. */
    String address();

    Physical open(SignOn signOn) throws SQLException;

    /** Whether connections come from another pool, and so should go back to it instead of lying idle here. */
    default boolean isPooled() {
        return false;
    }

    /** The same database through its driver's {@code XADataSource}, for XA mode. */
    ByXa withXa(String resource) throws SQLException;

    record ByDriver(Driver driver, String address) implements Database {
        private static final Map<String, String> XA_CLASSES = Map.of(
                "org.postgresql", "org.postgresql.xa.PGXADataSource",
                "org.mariadb.jdbc", "org.mariadb.jdbc.MariaDbDataSource",
                "com.mysql.cj.jdbc", "com.mysql.cj.jdbc.MysqlXADataSource",
                "org.h2", "org.h2.jdbcx.JdbcDataSource");

        @Override
        public ByXa withXa(String resource) throws SQLException {
            String subject = "Resource " + resource + " is in XA mode, but its connection factory";
            String className = XA_CLASSES.get(driver.getClass().getPackageName());
            if (className == null) {
                throw new SetupException(
                        subject + " has a driver that Afterimage does not know. Give it an xaDataSourceClassName.",
                        "0A000",
                        null);
            }
            try {
                return ByXa.find(subject, address, className);
            } catch (IllegalArgumentException e) {
                throw new SetupException(String.valueOf(e.getMessage()), "0A000", e);
            }
        }

        static ByDriver find(String subject, String url, @Nullable String className) {
            Iterable<Driver> drivers = className == null
                    ? ServiceLoader.load(Driver.class, Database.class.getClassLoader())
                    : List.of(instantiate(subject, className, Driver.class));
            try {
                for (Driver driver : drivers) {
                    if (driver.acceptsURL(url)) {
                        return new ByDriver(driver, url);
                    }
                }
            } catch (SQLException e) {
                throw new IllegalArgumentException(subject + " has a url that its driver cannot read.", e);
            }
            throw new IllegalArgumentException(subject + " has a url that no JDBC driver accepts. Check the url, and"
                    + " that the driver's jar is on the resource adapter's class path.");
        }

        @Override
        public Physical open(SignOn signOn) throws SQLException {
            Properties properties = new Properties();
            if (signOn.user() != null) {
                properties.setProperty("user", signOn.user());
            }
            if (signOn.password() != null) {
                properties.setProperty("password", signOn.password());
            }
            return new Physical(driver.connect(address, properties), null);
        }
    }

    record ByXa(XADataSource source, String address) implements Database {

        static ByXa find(String subject, String url, String className) {
            XADataSource source = instantiate(subject, className, XADataSource.class);
            try {
                source.getClass().getMethod("setUrl", String.class).invoke(source, url);
            } catch (ReflectiveOperationException e) {
                // Without the cause, which may quote the URL.
                throw new IllegalArgumentException(subject + " has a url that " + className + " does not take.");
            }
            return new ByXa(source, url);
        }

        @Override
        public ByXa withXa(String resource) {
            return this;
        }

        XAConnection connect(SignOn signOn) throws SQLException {
            return signOn.user() == null
                    ? source.getXAConnection()
                    : source.getXAConnection(signOn.user(), Objects.requireNonNullElse(signOn.password(), ""));
        }

        @Override
        public Physical open(SignOn signOn) throws SQLException {
            XAConnection xa = connect(signOn);
            try {
                return new Physical(xa.getConnection(), xa);
            } catch (SQLException e) {
                xa.close();
                throw e;
            }
        }
    }

    /** Looked up at each use, because the server may bind it after the factory or replace it. */
    record Wrapped(String address) implements Database {

        @Override
        public Physical open(SignOn signOn) throws SQLException {
            DataSource source = lookUp();
            Connection connection = signOn.user() == null
                    ? source.getConnection()
                    : source.getConnection(signOn.user(), signOn.password());
            return new Physical(connection, null);
        }

        @Override
        public boolean isPooled() {
            return true;
        }

        @Override
        public ByXa withXa(String resource) throws SQLException {
            throw new SetupException(
                    "Resource " + resource
                            + " is in XA mode, which needs a connection factory with a url, not a dataSourceJndiName.",
                    "0A000",
                    null);
        }

        @SuppressWarnings("BanJNDI") // The name comes from the server's configuration.
        private DataSource lookUp() throws SQLException {
            Object found;
            try {
                found = InitialContext.doLookup(address);
            } catch (NamingException e) {
                throw new SQLNonTransientConnectionException(
                        "The dataSourceJndiName " + address + " cannot be looked up.", "08001", e);
            }
            if (found instanceof DataSource source && !(found instanceof NamedResource)) {
                return source;
            }
            throw new SQLNonTransientConnectionException(
                    "The dataSourceJndiName " + address + " must name a data source that is not Afterimage's own.",
                    "08001");
        }
    }

    private static <T> T instantiate(String subject, String className, Class<T> type) {
        try {
            return Class.forName(className).asSubclass(type).getConstructor().newInstance();
        } catch (ReflectiveOperationException | ClassCastException e) {
            throw new IllegalArgumentException(
                    "%s names %s, which is no %s on the resource adapter's class path."
                            .formatted(subject, className, type.getName()),
                    e);
        }
    }
}
