package io.afterimage.testsupport;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What MariaDB and MySQL have in common. */
abstract class MysqlFamilyEngine implements Engine {

    /** The program with the options that both setting up and serving need, followed by {@code more}. */
    static List<String> command(Path program, Path home, Path data, String... more) {
        List<String> command = new ArrayList<>(List.of(
                program.toString(),
                "--no-defaults",
                "--basedir=" + home,
                "--datadir=" + data,
                "--innodb-log-file-size=32M",
                "--innodb-use-native-aio=0"));
        command.addAll(List.of(more));
        return command;
    }

    static List<String> serving(List<String> command, Path data, int port, boolean durable) {
        command.addAll(List.of(
                "--port=" + port,
                "--bind-address=" + Ports.LOOPBACK,
                "--socket=" + data.resolve("socket"),
                "--max-connections=300",
                "--character-set-server=utf8mb4",
                "--performance-schema=0"));
        if (!durable) {
            command.addAll(List.of(
                    "--innodb-flush-log-at-trx-commit=2",
                    "--innodb-flush-method=nosync",
                    "--innodb-doublewrite=0",
                    "--innodb-file-per-table=0",
                    "--innodb-stats-persistent=0"));
        }
        return command;
    }

    @Override
    public String stopSignal() {
        return "TERM";
    }

    @Override
    public String user() {
        return "root";
    }

    @Override
    public String dropStatement(String name) {
        return "DROP DATABASE " + name;
    }
}
