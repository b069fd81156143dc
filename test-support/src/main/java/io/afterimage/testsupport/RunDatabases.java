package io.afterimage.testsupport;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The program behind the script {@code test-support/databases}. */
public final class RunDatabases {
    private static final String SERVER = "(?i)(postgresql_15|postgresql_18|mariadb|mysql)(=\\d{1,5})?";

    private RunDatabases() {}

    public static void main(String[] arguments) throws InterruptedException {
        List<String> wanted = new ArrayList<>(List.of(arguments));
        boolean durable = wanted.remove("--durable");
        if (wanted.isEmpty() || !wanted.stream().allMatch(server -> server.matches(SERVER))) {
            System.err.println("Usage: databases [--durable] NAME[=PORT]...");
            System.err.println("NAME is postgresql_15, postgresql_18, mariadb or mysql.");
            System.exit(2);
        }
        for (String argument : wanted) {
            String[] parts = argument.split("=", 2);
            Database database = Database.valueOf(parts[0].toUpperCase(Locale.ROOT));
            int port = parts.length > 1 ? Integer.parseInt(parts[1]) : Ports.free();
            DatabaseServer server = DatabaseServer.start(database, port, durable);
            System.out.printf("%s port %d, user %s, no password%n", parts[0], server.port(), server.user());
        }
        System.out.println("Ready. Ctrl-C stops the servers and deletes their data.");
        Thread.currentThread().join();
    }
}
