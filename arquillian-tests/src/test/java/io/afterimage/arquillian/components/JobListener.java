package io.afterimage.arquillian.components;

import io.afterimage.GlobalTransactional;
import jakarta.ejb.ActivationConfigProperty;
import jakarta.ejb.MessageDriven;
import jakarta.inject.Inject;
import jakarta.jms.JMSException;
import jakarta.jms.Message;
import jakarta.jms.MessageListener;

@MessageDriven(
        activationConfig = @ActivationConfigProperty(propertyName = "destinationLookup", propertyValue = "jms/jobs"))
public class JobListener implements MessageListener {

    @Inject
    Jobs jobs;

    @Override
    @GlobalTransactional
    public void onMessage(Message message) {
        try {
            jobs.run(message.getBody(String.class));
        } catch (JMSException e) {
            throw new IllegalStateException(e);
        }
    }
}
