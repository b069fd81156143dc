package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;

class Postgresql18RecorderIT extends RecorderSuite {
    Postgresql18RecorderIT() {
        super(Database.POSTGRESQL_18);
    }
}
