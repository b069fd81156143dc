<?xml version="1.0" encoding="UTF-8"?>
<!-- HTTPS in place of HTTP. The launcher writes the two stores, or else removes this file. -->
<server>
  <featureManager>
    <feature>transportSecurity-1.0</feature>
  </featureManager>

  <httpEndpoint id="defaultHttpEndpoint" httpPort="-1" httpsPort="${coordinator.http.port}"/>
  <ssl id="defaultSSLConfig" keyStoreRef="defaultKeyStore" trustStoreRef="trusted" sslProtocol="TLSv1.3,TLSv1.2"
       clientAuthentication="${coordinator.http.mutual}"/>
  <keyStore id="defaultKeyStore" location="${server.config.dir}/key.p12" password="${coordinator.http.password}"
            readOnly="true" updateTrigger="disabled"/>
  <keyStore id="trusted" location="${server.config.dir}/trust.p12" password="${coordinator.http.password}"
            readOnly="true" updateTrigger="disabled"/>

  <!-- For the build, which starts this configuration to learn what it needs. -->
  <variable name="coordinator.http.mutual" defaultValue="true"/>
</server>
