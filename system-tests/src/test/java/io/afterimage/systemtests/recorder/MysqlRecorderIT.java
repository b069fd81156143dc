package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;

class MysqlRecorderIT extends RecorderSuite {
    MysqlRecorderIT() {
        super(Database.MYSQL);
    }
}
