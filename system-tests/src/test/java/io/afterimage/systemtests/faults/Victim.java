package io.afterimage.systemtests.faults;

import static io.afterimage.systemtests.Accounts.take100;
import static io.afterimage.systemtests.Sql.update;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.zaxxer.hikari.HikariDataSource;
import io.afterimage.GlobalTransaction;
import io.afterimage.GlobalTransactionManager;
import io.afterimage.TransactionOptions;
import io.afterimage.client.Afterimage;
import io.afterimage.systemtests.Clients;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import javax.sql.DataSource;

/** An application that is led to a step and then killed. Its arguments are the coordinator, a name, a URL and a user. */
final class Victim {
    private final GlobalTransactionManager transactions;
    private final DataSource bank;
    private final Map<String, GlobalTransaction> begun = new ConcurrentHashMap<>();

    private Victim(String[] arguments) {
        Afterimage afterimage = Clients.connectTo(arguments[0]);
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(arguments[2]);
        pool.setUsername(arguments[3]);
        pool.setMinimumIdle(0);
        transactions = afterimage.transactions();
        bank = afterimage.dataSource(arguments[1], StallingPool.around(pool));
    }

    public static void main(String[] arguments) throws IOException {
        Victim victim = new Victim(arguments);
        new BufferedReader(new InputStreamReader(System.in, UTF_8))
                .lines()
                .forEach(line -> new Thread(() -> {
                            try {
                                victim.obey(line.split(" ", -1));
                            } catch (SQLException | RuntimeException e) {
                                System.out.println("failed: " + e);
                            }
                        })
                        .start());
        Runtime.getRuntime().halt(0);
    }

    /** {@code write|stall XID|TIMEOUT ACCOUNT...}, {@code commit XID} or {@code rollback XID}. Answers with the XID. */
    private void obey(String[] command) throws SQLException {
        switch (command[0]) {
            case "commit" -> begun.get(command[1]).commit();
            case "rollback" -> begun.get(command[1]).rollback();
            default -> {
                if (command[1].startsWith("PT")) {
                    GlobalTransaction transaction =
                            transactions.begin(TransactionOptions.defaults().withTimeout(Duration.parse(command[1])));
                    begun.put(transaction.xid(), transaction);
                    command[1] = write(command);
                } else {
                    transactions.join(command[1], () -> write(command));
                }
            }
        }
        System.out.println(command[1]);
    }

    private String write(String[] command) throws SQLException {
        String xid = transactions.current().orElseThrow().xid();
        if (command[0].equals("stall")) {
            StallingPool.beforeCommit(() -> {
                System.out.println(xid);
                return new CompletableFuture<>().get();
            });
        }
        for (int i = 2; i < command.length; i++) {
            update(bank, take100(Integer.parseInt(command[i])));
        }
        return xid;
    }
}
