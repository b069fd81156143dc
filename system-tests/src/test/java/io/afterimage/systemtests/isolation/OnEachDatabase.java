package io.afterimage.systemtests.isolation;

import static io.afterimage.systemtests.Sql.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.afterimage.TransactionOptions;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Clients;
import io.afterimage.testsupport.Database;
import io.afterimage.testsupport.ScratchDatabase;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs its subclasses' tests once for each kind of database, each on three fresh accounts. */
@ParameterizedClass
@MethodSource("kinds")
@Timeout(240)
abstract class OnEachDatabase {
    /** For an actor that must not have to wait. */
    static final TransactionOptions IMPATIENT =
            TransactionOptions.named("impatient").withLockTimeout(Duration.ofMillis(100));

    @Parameter
    Database kind;

    ScratchDatabase database;
    DataSource bank;
    private final List<Actor> actors = new ArrayList<>();

    static Stream<Database> kinds() {
        return Stream.of(Database.H2, Database.POSTGRESQL_18, Database.MARIADB, Database.MYSQL)
                .filter(Database::isEnabled);
    }

    @BeforeEach
    void createAccounts() throws SQLException {
        database = Accounts.create(kind.scratch(), 3);
        bank = Clients.first().dataSource(database.name(), database.dataSource());
    }

    @AfterEach
    void drop() throws SQLException {
        try {
            actors.forEach(Actor::close);
        } finally {
            database.close();
        }
    }

    Actor begin(String name) throws Exception {
        return begin(TransactionOptions.named(name));
    }

    Actor begin(TransactionOptions options) throws Exception {
        return actor(Clients.first(), options);
    }

    /** A transaction named "holder" that has run these statements. */
    Actor holding(String... statements) throws Exception {
        Actor holder = begin("holder");
        for (String sql : statements) {
            holder.run(() -> update(bank, sql));
        }
        return holder;
    }

    Actor actor(Afterimage client, TransactionOptions options) throws Exception {
        Actor actor = new Actor(client, options);
        actors.add(actor);
        return actor;
    }

    /** Returns the message. */
    static String assertKeptOut(Actor holder, ThrowingCallable step) {
        SQLException refusal = catchThrowableOfType(SQLException.class, step);
        assertThat(refusal == null ? "no error" : refusal.getSQLState())
                .as("SQLState of %s", refusal)
                .isEqualTo("40001");
        assertThat(refusal.getMessage()).contains(holder.xid());
        return refusal.getMessage();
    }
}
