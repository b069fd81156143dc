package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.await;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static io.afterimage.arquillian.app.Checks.failsWithState;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.mappings.Book;
import io.afterimage.arquillian.mappings.Counted;
import io.afterimage.arquillian.mappings.Customer;
import io.afterimage.arquillian.mappings.Line;
import io.afterimage.arquillian.mappings.Outsider;
import io.afterimage.arquillian.mappings.Place;
import io.afterimage.arquillian.mappings.Product;
import io.afterimage.arquillian.mappings.Shelf;
import io.afterimage.arquillian.mappings.Spot;
import io.afterimage.arquillian.site.Archives;
import io.afterimage.arquillian.site.Site;
import jakarta.inject.Inject;
import jakarta.persistence.EntityManager;
import jakarta.persistence.OptimisticLockException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.logging.StreamHandler;
import java.util.stream.Stream;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each kind of mapping is undone, and the cache loses what the undo changed and no more. */
public class JpaMappingsIT extends InContainer {

    @Inject
    Outsider outsider;

    @Deployment
    public static WebArchive deployment() throws Exception {
        try (InputStream schema = JpaMappingsIT.class.getResourceAsStream("/mappings/schema.sql")) {
            String script = new String(schema.readAllBytes(), StandardCharsets.UTF_8);
            Site.get().sql("account", script);
            Site.get().sql("stock", script);
        }
        WebArchive archive = Archives.application("mappings").addPackage(Book.class.getPackage());
        archive.delete("WEB-INF/classes/META-INF/persistence.xml");
        return archive.addAsResource("mappings/persistence.xml", "META-INF/persistence.xml");
    }

    private EntityManager unit(Db db) {
        return db == Db.STOCK ? resources.stock : resources.accounts;
    }

    private static String unique() {
        return UUID.randomUUID().toString();
    }

    private void store(Db db, Object... entities) throws Exception {
        ejb.plain(() -> List.of(entities).forEach(unit(db)::persist));
        // Hibernate distrusts what is cached in the same millisecond as a write.
        long stored = System.currentTimeMillis();
        await(true, () -> System.currentTimeMillis() > stored);
    }

    /** The check between the local commit and the undo also puts the changed data into the cache. */
    private void undo(Step change, Step check) {
        assertThatThrownBy(() -> bean.required(() -> {
                    ejb.plain(change);
                    ejb.plain(check);
                    Refusal.after();
                }))
                .isInstanceOf(Refusal.class);
    }

    /** In a persistence context of its own, so that only the shared cache can answer. */
    private <T> T read(Supplier<T> reader) {
        List<T> result = new ArrayList<>();
        assertThatCode(() -> ejb.plain(() -> result.add(reader.get()))).doesNotThrowAnyException();
        return result.get(0);
    }

    private void assertEvictsExactly(Db db, Class<? extends Counted> type, Object changed, Object untouched) {
        EntityManager unit = unit(db);
        read(() -> unit.find(type, untouched));
        undo(
                () -> unit.find(type, changed).add(-10),
                () -> assertThat(unit.find(type, changed).amount()).isEqualTo(90));

        assertThat(unit.getEntityManagerFactory().getCache().contains(type, untouched))
                .as("the other %s is cached", type.getSimpleName())
                .isTrue();
        assertThat(read(() -> unit.find(type, changed)).amount()).isEqualTo(100);
    }

    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void textAndCompositeIds(Db db) throws Exception {
        String one = unique();
        String other = unique();
        store(db, new Customer(one), new Customer(other));
        store(db, new Line(new Place(one, 1)), new Line(new Place(one, 2)));
        store(db, new Shelf(new Spot(one, 1)), new Shelf(new Spot(other, 1)));

        assertEvictsExactly(db, Customer.class, one, other);
        assertEvictsExactly(db, Line.class, new Place(one, 1), new Place(one, 2));
        assertEvictsExactly(db, Shelf.class, new Spot(one, 1), new Spot(other, 1));
    }

    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void joinedInheritance(Db db) throws Exception {
        EntityManager unit = unit(db);
        Book book = new Book();
        Book other = new Book();
        store(db, book, other);
        assertEvictsExactly(db, Product.class, book.id(), other.id());

        undo(
                () -> unit.find(Book.class, book.id()).tear(10),
                () -> assertThat(unit.find(Book.class, book.id()).pages()).isEqualTo(90));
        assertThat(unit.getEntityManagerFactory().getCache().contains(Book.class, other.id()))
                .isTrue();
        assertThat(((Book) read(() -> unit.find(Product.class, book.id()))).pages())
                .isEqualTo(100);

        undo(
                () -> unit.remove(unit.find(Book.class, book.id())),
                () -> assertThat(unit.find(Book.class, book.id())).isNull());
        assertThat(read(() -> unit.find(Book.class, book.id())).pages()).isEqualTo(100);
    }

    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void joinTablesAndCollectionTables(Db db) throws Exception {
        EntityManager unit = unit(db);
        String name = unique();
        Product wanted = new Product();
        Product later = new Book();
        Customer created = new Customer(name);
        created.wishes().add(wanted);
        created.phones().addAll(List.of("1", "2"));
        store(db, wanted, later, created);
        Supplier<String> seen = () -> {
            Customer customer = unit.find(Customer.class, name);
            return new ArrayList<>(customer.wishes()).stream().map(Product::id).toList() + " "
                    + new TreeSet<>(customer.phones());
        };

        undo(
                () -> {
                    Customer customer = unit.find(Customer.class, name);
                    customer.wishes().clear();
                    customer.wishes().add(unit.find(Product.class, later.id()));
                    customer.phones().remove("1");
                    customer.phones().add("3");
                },
                () -> assertThat(seen.get()).isEqualTo("[" + later.id() + "] [2, 3]"));

        ejb.plain(() -> assertThat(seen.get()).isEqualTo("[" + wanted.id() + "] [1, 2]"));
    }

    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void theVersionGoesBackAndStillGuards(Db db) throws Exception {
        EntityManager unit = unit(db);
        String name = unique();
        store(db, new Customer(name));
        Customer before = read(() -> unit.find(Customer.class, name));
        undo(
                () -> unit.find(Customer.class, name).add(-10),
                () -> assertThat(unit.find(Customer.class, name).version()).isEqualTo(before.version() + 1));
        assertThat(read(() -> unit.find(Customer.class, name)).version()).isEqualTo(before.version());

        ejb.required(() -> unit.find(Customer.class, name).add(-1));
        before.add(-50);
        failsWith(OptimisticLockException.class, () -> ejb.required(() -> unit.merge(before)));
        assertThat(read(() -> unit.find(Customer.class, name)).amount()).isEqualTo(99);
    }

    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void batchesAreUndoneButTheirIdsAreNot(Db db) throws Exception {
        EntityManager unit = unit(db);
        String stock = "SELECT count(*) FROM product UNION ALL SELECT count(*) FROM book";
        String before = db.outside(stock);
        Set<Long> ids = new HashSet<>();
        // More than one allocation of ids in each round.
        for (int round = 0; round < 2; round++) {
            List<Book> books = Stream.generate(Book::new).limit(60).toList();
            undo(
                    () -> {
                        books.forEach(unit::persist);
                        unit.flush();
                        books.forEach(book -> book.add(-1));
                    },
                    () -> assertThat(db.outside(stock)).isNotEqualTo(before));
            assertThat(db.outside(stock)).isEqualTo(before);
            books.forEach(book -> ids.add(book.id()));
        }
        assertThat(ids).hasSize(120);
    }

    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void bulkJpql(Db db) throws Exception {
        EntityManager unit = unit(db);
        String area = unique();
        store(db, new Line(new Place(area, 1)), new Line(new Place(area, 2)), new Line(new Place(area, 3)));
        Supplier<List<Integer>> amounts = () -> Stream.of(1, 2, 3)
                .map(slot -> unit.find(Line.class, new Place(area, slot)))
                .map(line -> line == null ? 0 : line.amount())
                .toList();

        undo(
                () -> {
                    for (String jpql : List.of(
                            "UPDATE Line l SET l.amount = l.amount - 10 WHERE l.area = :area",
                            "DELETE FROM Line l WHERE l.area = :area AND l.slot = 3")) {
                        unit.createQuery(jpql).setParameter("area", area).executeUpdate();
                    }
                },
                () -> assertThat(amounts.get()).containsExactly(90, 90, 0));

        assertThat(read(amounts)).containsExactly(100, 100, 100);
    }

    /** Providers do this with temporary tables or with statements that write several tables. */
    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void bulkJpqlOverSeveralTablesIsUndoneOrRefused(Db db) throws Exception {
        Book book = new Book();
        store(db, book);
        Throwable thrown = catchThrowable(() -> bean.required(() -> {
            ejb.plain(() -> unit(db).createQuery("UPDATE Book b SET b.amount = 1, b.pages = 1 WHERE b.id = :id")
                    .setParameter("id", book.id())
                    .executeUpdate());
            Refusal.after();
        }));
        if (!(thrown instanceof Refusal)) {
            failsWithState("0A000", () -> {
                throw new IllegalStateException(thrown);
            });
        }
        assertThat(db.outside(
                        "SELECT amount + pages FROM product JOIN book ON product_id = id WHERE id = " + book.id()))
                .isEqualTo("200");
    }

    @ParameterizedTest
    @EnumSource(names = {"STOCK", "ACCOUNT"})
    void onlyTheCachedQueriesOfUndoneTablesAreRunAgain(Db db) throws Exception {
        EntityManager unit = unit(db);
        String name = unique();
        Product product = new Product();
        store(db, new Customer(name), product);
        Supplier<List<Customer>> ofCustomer = () -> unit.createNamedQuery("Customer.untouched", Customer.class)
                .setParameter("name", name)
                .getResultList();
        Supplier<List<Product>> ofProduct = () -> unit.createNamedQuery("Product.untouched", Product.class)
                .setParameter("id", product.id())
                .getResultList();
        assertThat(read(ofProduct)).hasSize(1);
        // Only a query that is run again can see this.
        db.outside("UPDATE product SET amount = 7 WHERE id = " + product.id());
        assertThat(read(ofProduct)).as("cached before the undo").hasSize(1);

        undo(
                () -> unit.find(Customer.class, name).add(-10),
                () -> assertThat(ofCustomer.get()).isEmpty());

        assertThat(read(ofCustomer)).hasSize(1);
        assertThat(read(ofProduct)).hasSize(1);
    }

    @Test
    void whatBypassesTheAdapterGetsOneWarning() {
        List<String> warnings = new CopyOnWriteArrayList<>();
        Logger log = Logger.getLogger("io.afterimage.bypass");
        Handler handler = new StreamHandler() {
            @Override
            public synchronized void publish(LogRecord entry) {
                warnings.add(entry.getMessage());
            }
        };
        log.addHandler(handler);
        try {
            outsider.write();
            assertThat(warnings).isEmpty();
            outsider.writeGlobally();
            outsider.writeGlobally();
        } finally {
            log.removeHandler(handler);
        }
        assertThat(warnings)
                .satisfiesExactly(
                        source -> assertThat(source).contains("Outsider.foreign", "bypasses Afterimage"),
                        unit -> assertThat(unit).contains("Persistence unit", "foreign", "bypasses Afterimage"));
    }
}
