package io.afterimage.testsupport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DatabaseServerIT {

    @ParameterizedTest
    @EnumSource
    void keepsCommitsThroughACrashAndDumpsTheLastBit(Database database) throws SQLException {
        assumeTrue(database.isEnabled());
        try (DatabaseServer server = DatabaseServer.start(database);
                ScratchDatabase db = server.scratch()) {
            db.execute(
                    "CREATE TABLE gauge (id INT PRIMARY KEY, level FLOAT(24))",
                    "CREATE TABLE afterimage_undo_log (id INT)",
                    "INSERT INTO gauge VALUES (1, 1234567.75)");
            var before = db.dump();
            assertThat(before).hasSize(1);

            server.kill();
            assertThatThrownBy(() -> DriverManager.getConnection(db.networkUrl(), db.user(), ""))
                    .isInstanceOf(SQLException.class);
            server.restart();
            assertThat(db.dump()).isEqualTo(before);

            db.execute("UPDATE gauge SET level = 1234567.875");
            assertThat(db.dump()).isNotEqualTo(before);
        }
    }
}
