package io.afterimage.client.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import io.afterimage.CoordinatorUnavailableException;
import io.afterimage.TransactionOptions;
import io.afterimage.client.internal.resource.ServedResource;
import io.afterimage.client.internal.settings.ClientSettings;
import io.afterimage.internal.Transaction;
import io.afterimage.protocol.internal.ClientMessage;
import io.afterimage.recorder.internal.spi.LockGroup;
import io.afterimage.recorder.internal.spi.LockMode;
import io.afterimage.recorder.internal.spi.Scope;
import io.afterimage.recorder.internal.spi.Stance;
import io.afterimage.recorder.internal.spi.TableName;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;

/** An engine between a scripted coordinator and scripted resources. */
@Timeout(120)
abstract class EngineFixture {
    static final Duration PATIENCE = Duration.ofSeconds(60);

    final List<Thread> threads = new CopyOnWriteArrayList<>();
    ScriptedCoordinator coordinator;
    Engine engine;
    private ScriptedResource opening;

    @BeforeEach
    void startCoordinator() throws IOException {
        coordinator = new ScriptedCoordinator();
    }

    @AfterEach
    void stop() throws InterruptedException {
        if (engine != null) {
            engine.close();
        }
        coordinator.close();
        for (Thread thread : threads) {
            thread.join(PATIENCE.toMillis());
            assertThat(thread.isAlive()).as("a thread outlived close()").isFalse();
        }
    }

    void start(String... keysAndValues) {
        Map<String, String> settings = new HashMap<>(Map.of("afterimage.coordinator.addresses", coordinator.address()));
        for (int i = 0; i < keysAndValues.length; i += 2) {
            settings.put(keysAndValues[i], keysAndValues[i + 1]);
        }
        engine = Engine.start(
                ClientSettings.from(settings),
                task -> {
                    Thread thread = new Thread(task);
                    threads.add(thread);
                    thread.start();
                },
                (resource, connections, scopes) -> opening);
    }

    ServedResource serve(ScriptedResource resource) {
        opening = resource;
        return engine.serve(resource.name(), () -> {
            throw new SQLException("A scripted resource has no connections.");
        });
    }

    /** Outlasts a cold start on a busy machine, whatever timeout the test has set. */
    Transaction begin() {
        return await().atMost(PATIENCE)
                .pollInSameThread()
                .pollDelay(Duration.ZERO)
                .ignoreException(CoordinatorUnavailableException.class)
                .until(() -> engine.runtime().begin(TransactionOptions.defaults()), Objects::nonNull);
    }

    static void write(Transaction transaction, long branch, int rows) throws SQLException {
        List<ByteString> keys = IntStream.range(0, rows)
                .mapToObj(row -> ByteString.copyFromUtf8("%040d".formatted(row)))
                .toList();
        LockGroup locks = new LockGroup(new TableName("", "account"), List.of("id"), LockMode.WRITE, keys);
        ((Scope) transaction).register("bank", branch, List.of(locks), Stance.HOLDING, Duration.ofSeconds(30));
    }

    List<ClientMessage> awaitMessages(Predicate<ClientMessage> kind, int count) {
        return await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(10))
                .until(() -> coordinator.received(kind), seen -> seen.size() >= count);
    }
}
