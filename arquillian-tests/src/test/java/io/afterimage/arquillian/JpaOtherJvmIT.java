package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransaction;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.mappings.CacheServlet;
import io.afterimage.arquillian.site.Archives;
import io.afterimage.arquillian.site.Site;
import io.afterimage.client.Afterimage;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import javax.sql.DataSource;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.arquillian.junit5.ArquillianExtension;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.postgresql.ds.PGSimpleDataSource;

/** The server's cache follows undos in which the server has no part. These tests run outside it. */
@ExtendWith(ArquillianExtension.class)
public class JpaOtherJvmIT {
    private final Site site = Site.get();

    @Deployment(testable = false)
    public static WebArchive deployment() {
        return Archives.application("cache").addClass(CacheServlet.class);
    }

    private int seenByServer(Row row) throws IOException {
        URI address = URI.create("http://127.0.0.1:" + site.httpPort() + "/cache/amount?" + row.id());
        try (InputStream answer =
                address.toURL().openConnection(java.net.Proxy.NO_PROXY).getInputStream()) {
            return Integer.parseInt(new String(answer.readAllBytes(), StandardCharsets.UTF_8));
        }
    }

    private Row newRow() throws SQLException {
        Row row = new Row(Db.ACCOUNT, ThreadLocalRandom.current().nextLong(Long.MAX_VALUE));
        site.sql("account", "INSERT INTO item VALUES (" + row.id() + ", 100)");
        return row;
    }

    /** Cached as 100, but 7 in the database. */
    private Row staleRow() throws Exception {
        Row row = newRow();
        assertThat(seenByServer(row)).isEqualTo(100);
        site.sql("account", "UPDATE item SET amount = 7 WHERE id = " + row.id());
        assertThat(seenByServer(row)).isEqualTo(100);
        return row;
    }

    @Test
    void anUndoElsewhereEvictsItsRowsAndNoOthers() throws Exception {
        Row untouched = staleRow();
        Row changed = newRow();
        PGSimpleDataSource database = new PGSimpleDataSource();
        database.setUrl(site.variables().get("site.account.url"));
        database.setUser(site.variables().get("site.account.user"));
        try (Afterimage afterimage = Afterimage.connect(
                Map.of("afterimage.coordinator.addresses", site.coordinator().address()))) {
            DataSource account = afterimage.dataSource("account", database);
            GlobalTransaction transaction = afterimage.transactions().begin();
            try (Connection connection = account.getConnection()) {
                changed.add(connection, -10);
            }
            assertThat(seenByServer(changed)).isEqualTo(90);
            transaction.rollback();
        }

        await(100, () -> seenByServer(changed));
        assertThat(seenByServer(untouched)).isEqualTo(100);
    }

    @Test
    void aServerThatWasCutOffClearsItsCache() throws Exception {
        Row row = staleRow();
        site.coordinator().kill();
        site.coordinator().restart();

        await(7, () -> seenByServer(row));
    }
}
