package io.afterimage.arquillian.threads;

import io.afterimage.GlobalTransactional;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Step;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** Methods that return a stage. Each kind of component inherits them. */
public abstract class Staged {

    @GlobalTransactional(noRollbackFor = Refusal.Mild.class)
    public CompletionStage<String> required(Step now, CompletionStage<String> later) throws Exception {
        now.run();
        return later;
    }

    @GlobalTransactional
    public CompletableFuture<String> starting(Callable<CompletableFuture<String>> body) throws Exception {
        return body.call();
    }
}
