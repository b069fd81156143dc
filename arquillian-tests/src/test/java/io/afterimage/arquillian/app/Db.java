package io.afterimage.arquillian.app;

import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import javax.naming.InitialContext;
import javax.naming.NamingException;
import javax.sql.DataSource;

/** The site's databases. Each has a table {@code item}, in which every test makes rows of its own. */
public enum Db {
    /** H2. */
    STOCK("stock"),
    /** PostgreSQL, like the next three. */
    ACCOUNT("account"),
    /** On an XADataSource that can be told to fail. */
    LEDGER("ledger"),
    /** On an XADataSource, with always-lock. */
    GUARDED("guarded"),
    /** Wraps a data source of the server's. */
    WRAPPED("wrapped"),
    /** H2, on its XADataSource. */
    ARCHIVE("archive"),
    /** MariaDB, on its XADataSource. */
    BILLING("billing"),
    /** H2, with container sign-on. */
    SECURED("secured");

    private final String resource;

    Db(String resource) {
        this.resource = resource;
    }

    @SuppressWarnings({"BanJNDI", "TypeParameterUnusedInFormals"})
    public static <T> T lookUp(String name) {
        try {
            return InitialContext.doLookup(name);
        } catch (NamingException e) {
            throw new IllegalStateException(e);
        }
    }

    /** One for each driver's XA. Only Liberty's configuration has factories for H2's and MariaDB's. */
    public static List<Db> withDriverXa() {
        boolean liberty = System.getProperty("liberty.home") != null || System.getProperty("wlp.install.dir") != null;
        return liberty ? List.of(GUARDED, ARCHIVE, BILLING) : List.of(GUARDED);
    }

    public DataSource source() {
        return lookUp("jdbc/" + resource);
    }

    /** Runs SQL on the bare driver. */
    public String outside(String sql) {
        return Outside.send(resource, sql);
    }

    /** A new row that holds 100. */
    public Row row() {
        Row row = new Row(this, ThreadLocalRandom.current().nextLong(Long.MAX_VALUE));
        outside("INSERT INTO item VALUES (" + row.id() + ", 100)");
        return row;
    }
}
