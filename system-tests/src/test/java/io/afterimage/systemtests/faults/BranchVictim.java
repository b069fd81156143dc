package io.afterimage.systemtests.faults;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.GlobalTransaction;
import io.afterimage.internal.Step;
import io.afterimage.systemtests.Accounts;
import io.afterimage.systemtests.Sql;
import io.afterimage.systemtests.branches.Instance;
import io.afterimage.systemtests.branches.LedgerStep;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.sql.DataSource;
import javax.sql.XADataSource;

/**
 * An application with steps and an XA resource, which is led to a point and then killed. Its arguments are the
 * coordinator, and then a name, a URL and a user for each database.
 */
final class BranchVictim {

    /** One database in XA mode, which also holds the fence rows of three steps. */
    record Books(LedgerStep tcc, LedgerStep external, LedgerStep saga, DataSource xa) {
        static Books open(Instance app, String name, DataSource pool, XADataSource driver) {
            DataSource source = app.inXaMode(name, pool, driver);
            return new Books(
                    app.step(Step.Kind.TCC, name, source, false),
                    app.step(Step.Kind.TCC, name, source, true),
                    app.step(Step.Kind.SAGA, name, source, false),
                    source);
        }

        /** Takes 100 from three accounts in a row: by TCC, by a saga step and by XA. */
        int takeFrom(int first) throws Exception {
            return tcc.take100(first) + saga.take100(first + 1) + Sql.update(xa, Accounts.take100(first + 2));
        }
    }

    private final Instance app;
    private final Map<String, Books> books = new HashMap<>();

    private BranchVictim(String[] arguments) throws ReflectiveOperationException {
        app = new Instance(arguments[0]);
        for (int i = 1; i < arguments.length; i += 3) {
            HikariDataSource pool = new HikariDataSource();
            pool.setJdbcUrl(arguments[i + 1]);
            pool.setUsername(arguments[i + 2]);
            pool.setMinimumIdle(0);
            books.put(
                    arguments[i],
                    Books.open(app, arguments[i], pool, Instance.xaSource(arguments[i + 1], arguments[i + 2])));
        }
    }

    public static void main(String[] arguments) throws ReflectiveOperationException {
        BranchVictim victim = new BranchVictim(arguments);
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8))
                .lines()
                .forEach(line -> new Thread(() -> {
                            try {
                                victim.obey(line.split(" ", -1));
                            } catch (Exception e) {
                                System.out.println("failed: " + e);
                            }
                        })
                        .start());
        Runtime.getRuntime().halt(0);
    }

    /** {@code POINT DATABASE ACCOUNT}. Answers with the ticket of a transaction that has come to that point. */
    private void obey(String[] command) throws Exception {
        Books own = books.get(command[1]);
        int account = Integer.parseInt(command[2]);
        String xid = app.transactions.begin().xid();
        if (command[0].equals("prepared")) {
            own.takeFrom(account);
            System.out.println(app.transactions.detach());
            return;
        }
        if (command[0].equals("confirming") || command[0].equals("compensating")) {
            boolean confirming = command[0].equals("confirming");
            LedgerStep step = confirming ? own.tcc() : own.saga();
            step.inPhaseTwo = stallWith(xid);
            step.take100(account);
            step.take100(account + 1);
            GlobalTransaction transaction = app.transactions.current().orElseThrow();
            if (confirming) {
                transaction.commit();
            } else {
                transaction.rollback();
            }
            return;
        }
        String ticket = app.transactions.detach();
        app.transactions.join(xid, () -> {
            if (command[0].equals("unprepared")) {
                Sql.update(own.xa(), Accounts.take100(account));
                stallWith(ticket).run(null);
            }
            LedgerStep step = command[0].equals("calling") ? own.external() : own.tcc();
            step.inTry = stallWith(ticket);
            return step.take100(account);
        });
    }

    private static LedgerStep.Hook stallWith(String answer) {
        AtomicBoolean said = new AtomicBoolean();
        return connection -> {
            if (!said.getAndSet(true)) {
                System.out.println(answer);
            }
            new CompletableFuture<>().get();
        };
    }
}
