import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** Takes a broker, a topic and a range of numbers, whose end is left out. */
public class Produce {
  public static void main(String[] args) throws Exception {
    StringSerializer text = new StringSerializer();
    try (KafkaProducer<String, String> producer = new KafkaProducer<>(Map.of("bootstrap.servers", args[0]), text, text)) {
      for (int n = Integer.parseInt(args[2]); n < Integer.parseInt(args[3]); n++)
        producer.send(new ProducerRecord<>(args[1], "" + n, "" + n)).get();
    }
  }
}
