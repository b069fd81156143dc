package io.afterimage.cdi.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.afterimage.Returned;
import io.afterimage.SagaStep;
import io.afterimage.Tcc;
import jakarta.ejb.TransactionAttribute;
import jakarta.ejb.TransactionAttributeType;
import jakarta.transaction.Transactional;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StepDeclarationTest {

    record Order(long id) {}

    static class Base {
        void inherited(long id) {}
    }

    @SuppressWarnings({"unused", "rawtypes"})
    static class Bean extends Base {
        @Tcc(confirm = " inherited ", cancel = "release", dataSource = "jdbc/a")
        String sound(long id, List<Order> orders, Runnable notStored) {
            return "";
        }

        void release(long id, @Returned String hold, List<Order> orders) {}

        void release(String overloadThatDoesNotFit) {}

        @SagaStep(compensate = "nothing", dataSource = "jdbc/a")
        void misnamed() {}

        @SagaStep(compensate = "inherited", dataSource = "jdbc/a")
        void otherType(int id) {}

        @SagaStep(compensate = "release", dataSource = "jdbc/a")
        Order otherResult(long id, List<Order> orders) {
            return new Order(id);
        }

        @SagaStep(compensate = "twice", dataSource = "jdbc/a")
        void ambiguous(long id) {}

        void twice() {}

        void twice(long id) {}

        @SagaStep(compensate = "hidden", dataSource = "jdbc/a")
        void privateSequel() {}

        private void hidden() {}

        @SagaStep(compensate = "answers", dataSource = "jdbc/a")
        void sequelWithAResult() {}

        boolean answers() {
            return false;
        }

        @SagaStep(compensate = "apart", dataSource = "jdbc/a")
        void ownTransaction() {}

        @Transactional(Transactional.TxType.REQUIRES_NEW)
        void apart() {}

        @SagaStep(compensate = "without", dataSource = "jdbc/a")
        void noTransaction() {}

        @TransactionAttribute(TransactionAttributeType.NOT_SUPPORTED)
        void without() {}

        @SagaStep(compensate = "anything", dataSource = "jdbc/a")
        void openType(Map<String, Object> values) {}

        void anything(Map<String, Object> values) {}

        @SagaStep(compensate = "raw", dataSource = "jdbc/a")
        void rawType(List values) {}

        void raw(List values) {}

        @SagaStep(compensate = "inherited", dataSource = "jdbc/a")
        CompletionStage<String> later(long id) {
            return new CompletableFuture<>();
        }

        @SagaStep(compensate = "counted", dataSource = "jdbc/a", external = true)
        int primitiveResult() {
            return 0;
        }

        void counted(@Returned int count) {}

        @Tcc(confirm = "inherited", cancel = "inherited", dataSource = "jdbc/a")
        void oneForBoth(long id) {}

        @SagaStep(compensate = "inherited", dataSource = " ")
        void noDataSource(long id) {}
    }

    private static StepDeclaration read(String name) {
        Method method = Stream.of(Bean.class.getDeclaredMethods())
                .filter(each -> each.getName().equals(name))
                .findFirst()
                .orElseThrow();
        return StepDeclaration.read(Bean.class, method, List.of(method.getAnnotations()));
    }

    @Test
    void onlyWhatPhaseTwoTakesIsStored() {
        StepDeclaration step = read("sound");

        assertThat(step.name()).isEqualTo("Bean.sound");
        assertThat(step.storedTypes()).hasSize(2);
        assertThat(step.confirm().parameters(List.of(7L, "orders"), "hold")).containsExactly(7L);
        assertThat(step.cancel().parameters(List.of(7L, "orders"), "hold")).containsExactly(7L, "hold", "orders");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            misnamed          | no compensate method named
            otherType         | must take (int)
            otherResult       | may take a @Returned
            ambiguous         | several forms
            privateSequel     | must not be private
            sequelWithAResult | must be void
            ownTransaction    | use REQUIRED
            noTransaction     | use REQUIRED
            openType          | java.lang.Object, which cannot be read back
            rawType           | java.util.List, which cannot be read back
            later             | cannot be asynchronous
            primitiveResult   | a type that can be null
            oneForBoth        | must be two methods
            noDataSource      | JNDI name
            """)
    void aWrongDeclarationIsExplained(String method, String explanation) {
        assertThatThrownBy(() -> read(method))
                .hasMessageContaining("Bean." + method)
                .hasMessageContaining(explanation);
    }
}
