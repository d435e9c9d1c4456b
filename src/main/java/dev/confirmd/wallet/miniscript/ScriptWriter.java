package dev.confirmd.wallet.miniscript;

import static org.bitcoinj.script.ScriptOpCodes.OP_0;
import static org.bitcoinj.script.ScriptOpCodes.OP_0NOTEQUAL;
import static org.bitcoinj.script.ScriptOpCodes.OP_1;
import static org.bitcoinj.script.ScriptOpCodes.OP_16;
import static org.bitcoinj.script.ScriptOpCodes.OP_ADD;
import static org.bitcoinj.script.ScriptOpCodes.OP_BOOLAND;
import static org.bitcoinj.script.ScriptOpCodes.OP_BOOLOR;
import static org.bitcoinj.script.ScriptOpCodes.OP_CHECKLOCKTIMEVERIFY;
import static org.bitcoinj.script.ScriptOpCodes.OP_CHECKMULTISIG;
import static org.bitcoinj.script.ScriptOpCodes.OP_CHECKMULTISIGVERIFY;
import static org.bitcoinj.script.ScriptOpCodes.OP_CHECKSEQUENCEVERIFY;
import static org.bitcoinj.script.ScriptOpCodes.OP_CHECKSIG;
import static org.bitcoinj.script.ScriptOpCodes.OP_CHECKSIGVERIFY;
import static org.bitcoinj.script.ScriptOpCodes.OP_DUP;
import static org.bitcoinj.script.ScriptOpCodes.OP_ELSE;
import static org.bitcoinj.script.ScriptOpCodes.OP_ENDIF;
import static org.bitcoinj.script.ScriptOpCodes.OP_EQUAL;
import static org.bitcoinj.script.ScriptOpCodes.OP_EQUALVERIFY;
import static org.bitcoinj.script.ScriptOpCodes.OP_FROMALTSTACK;
import static org.bitcoinj.script.ScriptOpCodes.OP_HASH160;
import static org.bitcoinj.script.ScriptOpCodes.OP_HASH256;
import static org.bitcoinj.script.ScriptOpCodes.OP_IF;
import static org.bitcoinj.script.ScriptOpCodes.OP_IFDUP;
import static org.bitcoinj.script.ScriptOpCodes.OP_NOTIF;
import static org.bitcoinj.script.ScriptOpCodes.OP_NUMEQUAL;
import static org.bitcoinj.script.ScriptOpCodes.OP_NUMEQUALVERIFY;
import static org.bitcoinj.script.ScriptOpCodes.OP_RIPEMD160;
import static org.bitcoinj.script.ScriptOpCodes.OP_SHA256;
import static org.bitcoinj.script.ScriptOpCodes.OP_SIZE;
import static org.bitcoinj.script.ScriptOpCodes.OP_SWAP;
import static org.bitcoinj.script.ScriptOpCodes.OP_TOALTSTACK;
import static org.bitcoinj.script.ScriptOpCodes.OP_VERIFY;

import com.google.common.primitives.Bytes;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Hash160;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import org.bitcoinj.script.ScriptBuilder;
import org.bitcoinj.script.ScriptChunk;

/** Writes the script of a miniscript. */
final class ScriptWriter {
  /** bitcoinj has no name for it. */
  private static final int OP_CHECKSIGADD = 0xba;

  private static final Map<Integer, Integer> VERIFYING =
      Map.of(
          OP_EQUAL,
          OP_EQUALVERIFY,
          OP_NUMEQUAL,
          OP_NUMEQUALVERIFY,
          OP_CHECKSIG,
          OP_CHECKSIGVERIFY,
          OP_CHECKMULTISIG,
          OP_CHECKMULTISIGVERIFY);

  private final IntFunction<byte[]> keys;
  private final List<ScriptChunk> chunks = new ArrayList<>();

  ScriptWriter(Node whole, IntFunction<byte[]> keys) {
    this.keys = keys;
    write(whole);
  }

  byte[] bytes() {
    return Bytes.concat(chunks.stream().map(ScriptChunk::toByteArray).toArray(byte[][]::new));
  }

  /** How many of its opcodes count against segwit's limit. */
  long operations() {
    return chunks.stream().filter(chunk -> chunk.opcode > OP_16).count();
  }

  @CanIgnoreReturnValue
  private ScriptWriter write(Node node) {
    return switch (node.fragment()) {
      case FALSE -> op(OP_0);
      case TRUE -> op(OP_1);
      case PK_K -> push(key(node, 0));
      case PK_H -> op(OP_DUP, OP_HASH160).push(Hash160.of(key(node, 0))).op(OP_EQUALVERIFY);
      case OLDER -> number(node.number()).op(OP_CHECKSEQUENCEVERIFY);
      case AFTER -> number(node.number()).op(OP_CHECKLOCKTIMEVERIFY);
      case SHA256 -> hashLock(OP_SHA256, node);
      case HASH256 -> hashLock(OP_HASH256, node);
      case RIPEMD160 -> hashLock(OP_RIPEMD160, node);
      case HASH160 -> hashLock(OP_HASH160, node);
      case MULTI -> {
        number(node.number());
        node.keys().forEach(key -> push(keys.apply(key)));
        yield number(node.keys().size()).op(OP_CHECKMULTISIG);
      }
      case MULTI_A -> {
        for (int i = 0; i < node.keys().size(); i++) {
          push(key(node, i)).op(i == 0 ? OP_CHECKSIG : OP_CHECKSIGADD);
        }
        yield number(node.number()).op(OP_NUMEQUAL);
      }
      case AND_V -> part(node, 0).part(node, 1);
      case AND_B -> part(node, 0).part(node, 1).op(OP_BOOLAND);
      case OR_B -> part(node, 0).part(node, 1).op(OP_BOOLOR);
      case OR_C -> part(node, 0).op(OP_NOTIF).part(node, 1).op(OP_ENDIF);
      case OR_D -> part(node, 0).op(OP_IFDUP, OP_NOTIF).part(node, 1).op(OP_ENDIF);
      case OR_I -> op(OP_IF).part(node, 0).op(OP_ELSE).part(node, 1).op(OP_ENDIF);
      case ANDOR -> part(node, 0).op(OP_NOTIF).part(node, 2).op(OP_ELSE).part(node, 1).op(OP_ENDIF);
      case THRESH -> {
        part(node, 0);
        for (int i = 1; i < node.parts().size(); i++) {
          part(node, i).op(OP_ADD);
        }
        yield number(node.number()).op(OP_EQUAL);
      }
      case WRAP_A -> op(OP_TOALTSTACK).part(node, 0).op(OP_FROMALTSTACK);
      case WRAP_S -> op(OP_SWAP).part(node, 0);
      case WRAP_C -> part(node, 0).op(OP_CHECKSIG);
      case WRAP_D -> op(OP_DUP, OP_IF).part(node, 0).op(OP_ENDIF);
      case WRAP_V -> part(node, 0).verify();
      case WRAP_J -> op(OP_SIZE, OP_0NOTEQUAL, OP_IF).part(node, 0).op(OP_ENDIF);
      case WRAP_N -> part(node, 0).op(OP_0NOTEQUAL);
    };
  }

  private byte[] key(Node node, int index) {
    return keys.apply(node.keys().get(index));
  }

  @CanIgnoreReturnValue
  private ScriptWriter part(Node node, int index) {
    return write(node.parts().get(index));
  }

  private ScriptWriter hashLock(int opcode, Node node) {
    return op(OP_SIZE)
        .number(32)
        .op(OP_EQUALVERIFY, opcode)
        .push(HexFormat.of().parseHex(node.hash()))
        .op(OP_EQUAL);
  }

  /** Appends OP_VERIFY, or merges it into the previous opcode if that has a VERIFY form. */
  private ScriptWriter verify() {
    Integer twin = VERIFYING.get(chunks.get(chunks.size() - 1).opcode);
    if (twin == null) {
      return op(OP_VERIFY);
    }
    chunks.remove(chunks.size() - 1);
    return op(twin);
  }

  @CanIgnoreReturnValue
  private ScriptWriter op(int... opcodes) {
    Arrays.stream(opcodes).forEach(opcode -> chunks.add(new ScriptChunk(opcode, null)));
    return this;
  }

  /** Pushes a key or hash, which is short enough that its length is the push opcode. */
  @CanIgnoreReturnValue
  private ScriptWriter push(byte[] data) {
    chunks.add(new ScriptChunk(data.length, data));
    return this;
  }

  @CanIgnoreReturnValue
  private ScriptWriter number(int value) {
    chunks.addAll(new ScriptBuilder().number(value).build().chunks());
    return this;
  }
}
