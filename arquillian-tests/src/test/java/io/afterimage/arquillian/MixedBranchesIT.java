package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.StillRollingBackException;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.Outside;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.mixed.Depot;
import io.afterimage.arquillian.mixed.Misnamed;
import io.afterimage.arquillian.mixed.MixedApplication;
import io.afterimage.arquillian.mixed.SecondServer;
import io.afterimage.arquillian.mixed.Shipping;
import io.afterimage.arquillian.mixed.Shop;
import io.afterimage.arquillian.mixed.Till;
import io.afterimage.arquillian.site.Archives;
import io.afterimage.arquillian.site.Liberty;
import io.afterimage.arquillian.site.Site;
import io.afterimage.client.Afterimage;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.arquillian.junit5.ArquillianExtension;
import org.jboss.shrinkwrap.api.ShrinkWrap;
import org.jboss.shrinkwrap.api.asset.EmptyAsset;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * AT, TCC, saga and XA branches in one transaction, across two servers. Each takes 10 from a row of 100. A confirm adds 1,
 * a cancel 12 and a compensation 13, so a row shows what ran on it, and how often.
 */
@ExtendWith(ArquillianExtension.class)
@EnabledIfSystemProperty(named = "arquillian.launch", matches = "liberty")
public class MixedBranchesIT {
    private static final Map<String, String> COMMITTED =
            Map.of("stock", "90", "account", "91", "ledger", "90", "archive", "90", "guarded", "90", "billing", "90");
    private static final Map<String, String> ROLLED_BACK = Map.of(
            "stock", "100", "account", "102", "ledger", "100", "archive", "100", "guarded", "103", "billing", "100");
    private static final String STARTED = "CWWKZ0001I: Application depot";

    private static final String OUR_XA_FORMAT = "1097222449";

    private static SecondServer second;

    private final Site site = Site.get();

    @Deployment(testable = false)
    public static WebArchive deployment() {
        return Archives.withSettings(small("shop", Shop.class, Till.class), "afterimage.resource.ledger.mode=xa");
    }

    private static WebArchive small(String name, Class<?>... classes) {
        return ShrinkWrap.create(WebArchive.class, name + ".war")
                .addClasses(Db.class, Row.class, Outside.class, MixedApplication.class)
                .addClasses(classes)
                .addAsWebInfResource(EmptyAsset.INSTANCE, "beans.xml");
    }

    @BeforeAll
    static void startSecondServer() throws IOException {
        second = new SecondServer(small("depot", Depot.class, Shipping.class), small("misnamed", Misnamed.class));
        second.start();
    }

    @AfterAll
    static void stopSecondServer() {
        second.close();
    }

    @BeforeEach
    void awaitSecondServer() throws Exception {
        await(true, () -> second.output().contains(STARTED));
        await(true, () -> second.output().contains(Liberty.READY));
    }

    private long newRows() throws SQLException {
        long id = ThreadLocalRandom.current().nextLong(Long.MAX_VALUE);
        for (String database : COMMITTED.keySet()) {
            site.sql(database, "INSERT INTO item VALUES (" + id + ", 100)");
        }
        return id;
    }

    private Map<String, String> stored(long id) throws SQLException {
        Map<String, String> amounts = new HashMap<>();
        for (String database : COMMITTED.keySet()) {
            amounts.put(database, site.sql(database, "SELECT amount FROM item WHERE id = " + id));
        }
        return amounts;
    }

    private HttpResponse<String> call(long id, String outcome) throws Exception {
        URI uri = URI.create("http://127.0.0.1:%d/shop/shop/%d/%s?depot=%s/depot/depot"
                .formatted(site.httpPort(), id, outcome, second.address()));
        return HttpClient.newHttpClient()
                .send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString());
    }

    private void assertNothingIsLeft() throws Exception {
        await(
                "",
                () -> site.sql("account", "SELECT xid FROM afterimage_fence")
                        + site.sql("guarded", "SELECT xid FROM afterimage_fence"));
        await(
                false,
                () -> (site.sql("ledger", "SELECT gid FROM pg_prepared_xacts") + site.sql("billing", "XA RECOVER"))
                        .contains(OUR_XA_FORMAT));
    }

    @Test
    void allFourKindsCommit() throws Exception {
        long id = newRows();

        assertThat(call(id, "commit").body()).isEqualTo("bought");

        assertThat(stored(id)).isEqualTo(COMMITTED);
        assertNothingIsLeft();
    }

    @Test
    void allFourKindsRollBack() throws Exception {
        long id = newRows();

        assertThat(call(id, "rollback").statusCode()).isEqualTo(409);

        assertThat(stored(id)).isEqualTo(ROLLED_BACK);
        assertNothingIsLeft();
    }

    @Test
    void aServerThatWasKilledFinishesItsBranchesWithNoRequestToWakeIt() throws Exception {
        long kept = newRows();
        long undone = newRows();
        String toCommit = call(kept, "detach").body();
        String toRollBack = call(undone, "detach").body();
        assertThat(stored(undone))
                .isEqualTo(Map.of(
                        "stock", "90", "account", "90", "ledger", "100", "archive", "90", "guarded", "90", "billing",
                        "100"));
        second.kill();

        try (Afterimage afterimage = Afterimage.connect(Map.of(
                "afterimage.coordinator.addresses", site.coordinator().address(),
                "afterimage.client.timeout", "60s",
                "afterimage.transaction.rollback-wait", "0"))) {
            afterimage.transactions().resume(toCommit).commit();
            assertThatThrownBy(afterimage.transactions().resume(toRollBack)::rollback)
                    .isInstanceOf(StillRollingBackException.class);
        } finally {
            second.start();
        }

        await(List.of(COMMITTED, ROLLED_BACK), () -> List.of(stored(kept), stored(undone)));
        assertNothingIsLeft();
    }

    @Test
    void aWrongMethodNameFailsTheDeployment() throws Exception {
        await(
                true,
                () -> second.output()
                        .contains("CWWKZ0002E: An exception occurred while starting the application misnamed"));

        assertThat(second.output())
                .contains("Misnamed.ship is no valid @SagaStep method", "no compensate method named 'recal'");
    }
}
