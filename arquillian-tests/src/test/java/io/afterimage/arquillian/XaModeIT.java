package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Item;
import io.afterimage.arquillian.app.Note;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.site.Archives;
import java.util.concurrent.atomic.AtomicReference;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;

/** One setting turns a factory that has only a URL to XA mode, under JPA. */
public class XaModeIT extends InContainer {

    @Deployment
    public static WebArchive deployment() {
        return Archives.withSettings(Archives.application("xamode"), "afterimage.resource.account.mode=xa");
    }

    private Item item(Row row) {
        return resources.accounts.find(Item.class, row.id());
    }

    @Test
    void anEjbsLateFlushIsPreparedWithAnAtBranch() throws Exception {
        Row prepared = Db.ACCOUNT.row();
        Row recorded = Db.STOCK.row();

        ejb.required(() -> {
            item(prepared).add(-10);
            recorded.add(-10);
        });

        assertStored(90, prepared, recorded);
    }

    @Test
    void jtaTransactionsSeeEachOtherAndARollbackClearsTheCacheButKeepsTheIds() throws Exception {
        Row row = Db.ACCOUNT.row();
        AtomicReference<Note> note = new AtomicReference<>();

        failsWith(
                Refusal.class,
                () -> bean.required(() -> {
                    jta.inNew(() -> {
                        item(row).add(-10);
                        note.set(new Note(item(row)));
                        resources.accounts.persist(note.get());
                    });
                    jta.inNew(() -> assertThat(row.read("FOR UPDATE")).isEqualTo(90));
                    assertStored(100, row);
                    Refusal.after();
                }));

        assertStored(100, row);
        jta.inNew(() -> assertThat(item(row).amount()).isEqualTo(100));
        assertThat(Db.ACCOUNT.outside("SELECT id FROM note WHERE item_id = " + row.id()))
                .isEmpty();
        assertThat(Long.parseLong(Db.ACCOUNT.outside("SELECT last_id FROM note_ids")))
                .isGreaterThanOrEqualTo(note.get().id());
    }

    @Test
    void localWorkStaysLocal() throws Exception {
        Row row = Db.ACCOUNT.row();

        ejb.plain(() -> item(row).add(-10));
        row.add(-10);

        assertStored(80, row);
    }
}
