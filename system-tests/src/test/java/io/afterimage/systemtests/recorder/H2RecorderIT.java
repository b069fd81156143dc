package io.afterimage.systemtests.recorder;

import io.afterimage.testsupport.Database;

class H2RecorderIT extends RecorderSuite {
    H2RecorderIT() {
        super(Database.H2);
    }
}
