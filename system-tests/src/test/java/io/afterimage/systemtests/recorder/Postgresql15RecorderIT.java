package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;

class Postgresql15RecorderIT extends RecorderSuite {
    Postgresql15RecorderIT() {
        super(Database.POSTGRESQL_15);
    }
}
