package io.afterimage.arquillian.threads;

import io.afterimage.GlobalTransactional;
import io.afterimage.arquillian.app.Step;
import jakarta.enterprise.concurrent.Asynchronous;
import jakarta.enterprise.context.ApplicationScoped;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Methods that Jakarta Concurrency runs on another thread. */
@ApplicationScoped
public class Background {

    @Asynchronous
    public CompletableFuture<String> plain(Step step) {
        try {
            step.run();
        } catch (Exception e) {
            throw new CompletionException(e);
        }
        return Asynchronous.Result.complete("done");
    }

    @Asynchronous
    @GlobalTransactional
    public CompletableFuture<String> required(Step step) {
        try {
            step.run();
        } catch (Exception e) {
            throw new CompletionException(e);
        }
        return Asynchronous.Result.complete("done");
    }
}
