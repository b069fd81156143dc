package io.afterimage.arquillian;

import static io.afterimage.arquillian.app.Checks.assertStored;
import static io.afterimage.arquillian.app.Checks.failsWith;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.afterimage.GlobalTransaction;
import io.afterimage.RolledBackException;
import io.afterimage.arquillian.app.Db;
import io.afterimage.arquillian.app.InContainer;
import io.afterimage.arquillian.app.Refusal;
import io.afterimage.arquillian.app.Row;
import io.afterimage.arquillian.app.Step;
import io.afterimage.arquillian.site.Archives;
import io.afterimage.grpc.XidClientInterceptor;
import io.afterimage.grpc.XidServerInterceptor;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerInterceptors;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.inprocess.InProcessChannelBuilder;
import io.grpc.inprocess.InProcessServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.MetadataUtils;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.jboss.arquillian.container.test.api.Deployment;
import org.jboss.shrinkwrap.api.spec.WebArchive;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The XID follows a gRPC call. The service runs on a thread of its own, which only the metadata connects. */
public class GrpcIT extends InContainer {
    private static final MethodDescriptor<String, String> TAKE = MethodDescriptor.newBuilder(new Text(), new Text())
            .setType(MethodDescriptor.MethodType.UNARY)
            .setFullMethodName("Accounts/Take")
            .build();

    private ExecutorService serviceThread;
    private Server server;
    private ManagedChannel bare;
    private Channel channel;
    private Row row;

    @Deployment
    public static WebArchive deployment() throws ClassNotFoundException {
        WebArchive archive = Archives.application("grpc");
        for (String sample : List.of(
                "io.afterimage.grpc.XidClientInterceptor",
                "io.grpc.Status",
                "io.grpc.internal.ServerImpl",
                "io.grpc.inprocess.InProcessServerBuilder",
                "io.grpc.stub.ClientCalls",
                "io.perfmark.PerfMark",
                "com.google.common.base.Preconditions",
                "com.google.common.util.concurrent.internal.InternalFutures")) {
            archive.addAsLibrary(Archives.jarOf(Class.forName(sample)));
        }
        return archive;
    }

    @BeforeEach
    void connect() throws IOException {
        row = Db.ACCOUNT.row();
        DataSource source = Db.ACCOUNT.source();
        ServerServiceDefinition service = ServerServiceDefinition.builder("Accounts")
                .addMethod(TAKE, ServerCalls.asyncUnaryCall((action, answer) -> serve(source, action, answer)))
                .build();
        String name = InProcessServerBuilder.generateName();
        serviceThread = Executors.newSingleThreadExecutor();
        server = InProcessServerBuilder.forName(name)
                .executor(serviceThread)
                .addService(ServerInterceptors.intercept(service, new XidServerInterceptor()))
                .build()
                .start();
        bare = InProcessChannelBuilder.forName(name).build();
        channel = ClientInterceptors.intercept(bare, new XidClientInterceptor());
    }

    @AfterEach
    void disconnect() {
        bare.shutdownNow();
        server.shutdownNow();
        serviceThread.shutdown();
    }

    private void serve(DataSource source, String action, StreamObserver<String> answer) {
        try (Connection connection = source.getConnection()) {
            row.add(connection, -10);
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
        switch (action) {
            case "crash" -> throw new ArithmeticException();
            case "refuse" -> answer.onError(Status.OUT_OF_RANGE.asException());
            default -> {
                answer.onNext("taken");
                answer.onCompleted();
            }
        }
    }

    private static Status call(Channel over, String action) {
        try {
            ClientCalls.blockingUnaryCall(
                    over, TAKE, CallOptions.DEFAULT.withDeadlineAfter(90, TimeUnit.SECONDS), action);
            return Status.OK;
        } catch (StatusRuntimeException e) {
            return e.getStatus();
        }
    }

    @Test
    void aCallJoinsAndLeavesNothingOnTheServicesThread() throws Exception {
        Step take = () -> assertThat(call(channel, "take").isOk()).isTrue();
        failsWith(
                Refusal.class,
                () -> ejb.required(() -> {
                    take.run();
                    assertStored(90, row);
                    Refusal.after();
                }));
        assertStored(100, row);

        ejb.required(take);
        take.run();
        assertStored(80, row);
    }

    @ParameterizedTest
    @ValueSource(strings = {"crash", "refuse"})
    void aFailureRollsBackAlthoughTheCallerIgnoresIt(String action) {
        failsWith(
                RolledBackException.class,
                () -> bean.required(
                        () -> assertThat(call(channel, action).isOk()).isFalse()));
        assertStored(100, row);
    }

    @Test
    void aBadXidIsRefusedAndNothingIsWritten() {
        GlobalTransaction finished = manager.begin();
        finished.export();
        finished.commit();
        Map.of(
                        "no",
                        "INVALID_ARGUMENT.*malformed",
                        "0".repeat(26),
                        "FAILED_PRECONDITION.*unknown",
                        finished.xid(),
                        "FAILED_PRECONDITION.*finished")
                .forEach((xid, refusal) -> {
                    Metadata headers = new Metadata();
                    headers.put(Metadata.Key.of("afterimage-xid", Metadata.ASCII_STRING_MARSHALLER), xid);
                    Channel byHand =
                            ClientInterceptors.intercept(bare, MetadataUtils.newAttachHeadersInterceptor(headers));
                    assertThat(call(byHand, "take").toString()).containsPattern(refusal);
                });
        assertStored(100, row);
    }

    private static final class Text implements MethodDescriptor.Marshaller<String> {
        @Override
        public InputStream stream(String text) {
            return new ByteArrayInputStream(text.getBytes(UTF_8));
        }

        @Override
        public String parse(InputStream bytes) {
            try {
                return new String(bytes.readAllBytes(), UTF_8);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
