<?xml version="1.0" encoding="UTF-8"?>
<!-- Builds the runnable jar. Each step runs only when its inputs have changed. -->
<project default="jar">
  <property name="config" location="${module}/src/main/liberty"/>
  <property name="work" location="${target}/runnable"/>
  <property name="runtime" location="${work}/liberty-${liberty.version}.zip"/>
  <property name="server" value="wlp/usr/servers/coordinator"/>

  <uptodate property="runtime.fresh" targetfile="${runtime}">
    <srcfiles dir="${config}" includes="**/*.xml"/>
  </uptodate>

  <!-- Open Liberty, cut down to the features that the configuration names. -->
  <target name="runtime" unless="runtime.fresh">
    <delete dir="${work}"/>
    <unzip src="${liberty.zip}" dest="${work}"/>
    <copy todir="${work}/${server}">
      <fileset dir="${config}" includes="**/*.xml"/>
    </copy>
    <java jar="${work}/wlp/bin/tools/ws-server.jar" fork="true" failonerror="true" dir="${work}">
      <env key="WLP_USER_DIR" path="${work}/wlp/usr"/>
      <env key="WLP_OUTPUT_DIR" path="${work}/wlp/usr/servers"/>
      <jvmarg value="-XX:TieredStopAtLevel=1"/>
      <jvmarg value="@${work}/wlp/lib/platform/java/java9.options"/>
      <arg value="coordinator"/>
      <arg value="--package"/>
      <arg value="--include=minify"/>
      <arg value="--archive=${work}/minified.zip"/>
    </java>
    <move file="${work}/minified.zip" tofile="${runtime}"/>
    <delete dir="${work}/wlp"/>
  </target>

  <target name="check" depends="runtime">
    <uptodate property="jar.fresh" targetfile="${jar}">
      <srcresources>
        <fileset dir="${target}/classes"/>
        <fileset dir="${config}"/>
        <path path="${dependencies}"/>
        <file file="${runtime}"/>
        <file file="${module}/pom.xml"/>
        <file file="${module}/../pom.xml"/>
        <file file="${module}/src/build/runnable-jar.xml"/>
      </srcresources>
    </uptodate>
  </target>

  <target name="jar" depends="check" unless="jar.fresh">
    <delete file="${work}/coordinator.war"/>
    <zip destfile="${work}/coordinator.war" compress="false">
      <zipfileset dir="${target}/classes" prefix="WEB-INF/classes" includes="**/service/**"/>
    </zip>
    <delete file="${work}/coordinator.jar"/>
    <zip destfile="${work}/coordinator.jar" basedir="${target}/classes" excludes="**/service/** **/launcher/**"/>
    <!-- Nearly all of it is jars already, and a stored entry unpacks faster. -->
    <jar destfile="${work}/runnable.jar" compress="false">
      <manifest>
        <attribute name="Main-Class" value="io.afterimage.coordinator.internal.launcher.Launcher"/>
        <attribute name="Add-Opens"
                   value="java.base/java.io java.base/java.lang java.base/java.lang.reflect java.base/java.net java.base/java.nio java.base/java.security java.base/java.util java.base/java.util.concurrent java.base/sun.nio.ch java.naming/javax.naming java.naming/javax.naming.spi java.management/javax.management"/>
      </manifest>
      <fileset dir="${target}/classes" includes="**/launcher/** **/settings/** **/util/**"/>
      <zipfileset src="${runtime}" includes="wlp/**" excludes="wlp/usr/** wlp/**/javadoc/**"/>
      <zipfileset dir="${config}" prefix="${server}"/>
      <zipfileset file="${work}/coordinator.war" prefix="${server}/apps"/>
      <zipfileset file="${work}/coordinator.jar" prefix="${server}/lib"/>
      <mappedresources>
        <restrict>
          <path path="${dependencies}"/>
          <name name="*.jar"/>
        </restrict>
        <chainedmapper>
          <flattenmapper/>
          <globmapper from="*" to="${server}/lib/*"/>
        </chainedmapper>
      </mappedresources>
    </jar>
    <move file="${work}/runnable.jar" tofile="${jar}"/>
  </target>
</project>
