// Calls many generated Decide functions, whatever their types.
//
// A line is a JSON array of a function's number and its arguments, and the answer is the decision
// in an array, or null. A number is a decimal string, a string or []byte is in hex, a struct or a
// slice is an array, a pointer is null or an array of one, and a map is an array of pairs.
package main

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math/big"
	"os"
	"reflect"
	"sort"
)

var bigType, bytesType = reflect.TypeOf(new(big.Int)), reflect.TypeOf([]byte(nil))

func main() {
	questions, answers := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for {
		var question []any
		if err := questions.Decode(&question); err == io.EOF {
			return
		} else if err != nil {
			panic(err)
		}
		decide := reflect.ValueOf(functions[int(question[0].(float64))])
		if err := answers.Encode(answer(decide, question[1:])); err != nil {
			panic(err)
		}
	}
}

func answer(decide reflect.Value, written []any) any {
	var arguments, copies []reflect.Value
	for place, argument := range written {
		arguments = append(arguments, read(argument, decide.Type().In(place)))
		copies = append(copies, read(argument, decide.Type().In(place)))
	}
	results := decide.Call(arguments)
	for place, argument := range arguments {
		if !reflect.DeepEqual(write(argument), write(copies[place])) {
			panic("Decide changed an argument")
		}
	}
	if !results[1].Bool() {
		return nil
	}
	return []any{write(results[0])}
}

func read(written any, ty reflect.Type) reflect.Value {
	value := reflect.New(ty).Elem()
	text, _ := written.(string)
	parts, _ := written.([]any)
	number, _ := new(big.Int).SetString(text, 10)
	bytes, _ := hex.DecodeString(text)
	switch {
	case written == nil:
	case ty == bigType:
		value.Set(reflect.ValueOf(number))
	case ty == bytesType:
		value.SetBytes(bytes)
	case ty.Kind() == reflect.String:
		value.SetString(string(bytes))
	case ty.Kind() == reflect.Bool:
		value.SetBool(written.(bool))
	case value.CanInt():
		value.SetInt(number.Int64())
	case value.CanUint():
		value.SetUint(number.Uint64())
	case ty.Kind() == reflect.Pointer:
		value.Set(read(parts[0], ty.Elem()).Addr())
	case ty.Kind() == reflect.Struct:
		for place, field := range parts {
			value.Field(place).Set(read(field, ty.Field(place).Type))
		}
	case ty.Kind() == reflect.Slice:
		for _, element := range parts {
			value.Set(reflect.Append(value, read(element, ty.Elem())))
		}
	default:
		value.Set(reflect.MakeMap(ty))
		for _, pair := range parts {
			value.SetMapIndex(read(pair.([]any)[0], ty.Key()), read(pair.([]any)[1], ty.Elem()))
		}
	}
	return value
}

func write(value reflect.Value) any {
	parts := []any{}
	switch kind := value.Kind(); {
	case kind == reflect.Pointer && value.IsNil():
		return nil
	case value.Type() == bigType, value.CanInt(), value.CanUint():
		return fmt.Sprint(value.Interface())
	case value.Type() == bytesType:
		return hex.EncodeToString(value.Bytes())
	case kind == reflect.String:
		return hex.EncodeToString([]byte(value.String()))
	case kind == reflect.Bool:
		return value.Bool()
	case kind == reflect.Pointer:
		parts = append(parts, write(value.Elem()))
	case kind == reflect.Struct:
		for place := 0; place < value.NumField(); place++ {
			parts = append(parts, write(value.Field(place)))
		}
	case kind == reflect.Slice:
		for place := 0; place < value.Len(); place++ {
			parts = append(parts, write(value.Index(place)))
		}
	default:
		for _, key := range value.MapKeys() {
			parts = append(parts, []any{write(key), write(value.MapIndex(key))})
		}
		sort.Slice(parts, func(i, j int) bool { return fmt.Sprint(parts[i]) < fmt.Sprint(parts[j]) })
	}
	return parts
}
