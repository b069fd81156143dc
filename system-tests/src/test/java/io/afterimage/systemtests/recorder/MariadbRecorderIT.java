package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;

class MariadbRecorderIT extends RecorderSuite {
    MariadbRecorderIT() {
        super(Database.MARIADB);
    }
}
